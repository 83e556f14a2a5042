"""Cycles and basins in the phase plane."""

import numpy as np
import pytest


def test_an_unstable_cycle_is_dashed_and_parts_two_basins(ask):
    source = "init x=0.1, y=0\ns = x^2 + y^2\ng = (s - 0.25)*(1 - s)\nx' = g*x - y\ny' = g*y + x"
    traces = ask("/fase", source=source)["figure"]["data"]
    cycles = {x["name"]: x for x in traces if x["name"].endswith("table cycle")}
    for name, radius, dash in (("Stable cycle", 1, "solid"), ("Unstable cycle", 0.5, "dash")):
        path = np.array([cycles[name][axis][:-1] for axis in "xy"])
        assert np.hypot(*path) == pytest.approx(radius, abs=1e-6)
        assert cycles[name]["line"]["dash"] == dash
    rest, cycle = (x for x in traces if x["type"] == "heatmap")
    radius = np.hypot(*np.meshgrid(rest["x"], rest["y"]))
    clear = np.abs(radius - 0.5) > 0.01
    for wash, right in ((rest, radius < 0.5), (cycle, radius > 0.5)):
        assert (np.isfinite(np.array(wash["z"], dtype=float)) == right)[clear].all()


def test_one_attractor_has_no_shading(ask):
    traces = ask("/fase", model="rosenzweig_macarthur", preset="enriched")["figure"]["data"]
    assert "Stable cycle" in [x["name"] for x in traces]
    assert "heatmap" not in [x["type"] for x in traces]
