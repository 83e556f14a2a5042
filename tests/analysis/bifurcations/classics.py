"""Six classic models, for Dinapob and for AUTO. With Debian's auto-07p and gfortran installed,
`python -m tests.analysis.bifurcations.classics` records AUTO's values and prints the agreement."""

import json
import subprocess
import tempfile
from pathlib import Path

from tests.support import DATA

_LIBRARY = Path("/usr/lib/auto-07p/lib")
RECORD = DATA / "auto.json"

# Equations in x, y, z and p; the range; an equilibrium at its lower end; and how many times AUTO
# switches to a doubled cycle.
CLASSICS = {
    "Rosenzweig–MacArthur": (
        ["x*(1-x/p)-x*y/(0.4+x)", "0.6*x*y/(0.4+x)-0.25*y"], (0.5, 2.5), [0.2857, 0.2939], 0),
    "FitzHugh–Nagumo": (
        ["3*(x-x*x*x/3-y+p)", "(x+0.7-0.8*y)/3"], (0, 2), [-1.1994, -0.6243], 0),
    "Bogdanov–Takens": (["y", "-p-x+x*x-x*y"], (-0.2, 0.5), [0.2764, 0], 0),
    "Lorenz": (["10*(y-x)", "x*(p-z)-y", "x*y-8*z/3"], (2, 30), [1.633, 1.633, 1], 0),
    "Rössler": (["-y-z", "x+p*y", "2+z*(x-4)"], (0.05, 0.385), [0.02516, -0.5032, 0.5032], 2),
    "Hastings–Powell": (
        ["x*(1-x)-5*x*y/(1+p*x)", "5*x*y/(1+p*x)-0.1*y*z/(1+2*y)-0.4*y", "0.1*y*z/(1+2*y)-0.01*z"],
        (2, 2.4), [0.75, 0.125, 13.75], 1),
}  # fmt: skip

_C = """#include "auto_f2c.h"
int func(integer n, const doublereal *u, const integer *icp, const doublereal *par, integer ijac,
         doublereal *f, doublereal *dfdu, doublereal *dfdp) {{
  double p = par[0], x = u[0], y = u[1], z = n > 2 ? u[2] : 0;
  {rates}
  return 0;
}}
int stpnt() {{ return 0; }} int pvls() {{ return 0; }} int bcnd() {{ return 0; }}
int icnd() {{ return 0; }} int fopt() {{ return 0; }}
"""
_KINDS = {3: "hopf", 5: "fold", 7: "flip"}  # AUTO's codes


def _run(folder, **constants):
    """The labelled points, as (code, label, parameter, last column)."""
    tight = {"EPSL": 1e-10, "EPSU": 1e-10, "EPSS": 1e-8, "NMX": 3000, "NPR": 0, "JAC": 0, "ISP": 2}
    every = tight | {"ILP": 1, "DS": 1e-2, "DSMIN": 1e-9, "ITMX": 12, "ITNW": 8} | constants
    (folder / "fort.2").write_text("".join(f"{key} = {value}\n" for key, value in every.items()))
    subprocess.run([folder / "model"], cwd=folder, check=True, capture_output=True)
    (folder / "fort.8").rename(folder / "fort.3")
    rows = (line.split() for line in (folder / "fort.7").read_text().splitlines())
    labelled = (row for row in rows if row[0] != "0" and row[3] != "0")
    return [(abs(int(x[2])) % 10, int(x[3]), float(x[4]), float(x[-1])) for x in labelled]


def by_auto(name):
    rates, (low, high), start, doublings = CLASSICS[name]
    longest = {"Lorenz": 12, "Bogdanov–Takens": 60}.get(name, 1e4)
    with tempfile.TemporaryDirectory() as place:
        folder, lines = Path(place), " ".join(f"f[{i}] = {x};" for i, x in enumerate(rates))
        (folder / "model.c").write_text(_C.format(rates=lines))
        build = [
            "gfortran",
            "-fopenmp",
            "-o",
            "model",
            "model.c",
            *_LIBRARY.glob("*.o"),
            _LIBRARY / "libauto_c.a",
        ]
        subprocess.run(build, cwd=folder, check=True, capture_output=True)
        keys = {"NDIM": len(rates), "UZSTOP": {1: [low - 1e-3, high]}}
        begin = {"U": dict(enumerate(start, 1)), "PAR": {1: low}}
        every = points = _run(folder, IPS=1, ICP=[1], DSMAX=0.05, **keys, **begin)
        every = [point for point in every if point[0] == 3]
        keys |= {
            "IPS": 2,
            "ICP": [1, 11],
            "NTST": 300,
            "NCOL": 4,
            "DSMAX": 0.3 if start[2:] else 0.05,
            "NMX": 400,
            "THL": {11: 0},
        }
        keys["UZSTOP"] = {1: [low, high], 11: longest}
        for turn in range(doublings + 1):
            label = next(label for code, label, *_ in points if code == (7 if turn else 3))
            points = _run(folder, IRS=label, ISW=-1 if turn else 1, **keys)
            if points[-1][3] > 0.99 * longest:
                return [["hopf", every[0][2]], ["homoclinic", points[-1][2]]]
            every += points
    found = {(_KINDS[code], round(at, 8)) for code, _, at, _ in every if code in _KINDS}
    # Where a branch returns to a Hopf point, AUTO turns round on it and reports a fold.
    return sorted([kind, at] for kind, at in found if kind == "hopf" or ("hopf", at) not in found)


def by_dinapob(ask, name):
    rates, (low, high), start, _ = CLASSICS[name]
    states = zip("xyz", start, rates, strict=False)
    source = f"par p={low}\n" + "".join(f"init {x}={v + 0.01}\n{x}' = {f}\n" for x, v, f in states)
    found = ask("/bifurcacion", source=source, vary=[{"name": "p", "from": low, "to": high}])
    return [(x["kind"], x["at"]) for x in found["points"] + found["cycle_points"]]


def gaps(ours, theirs):
    """For each of AUTO's points, to our nearest of its kind, as a part of its value or of 1."""
    return [
        min(abs(own - at) for its, own in ours if its == kind) / max(1, abs(at))
        for kind, at in theirs
    ]


if __name__ == "__main__":
    from app import create_app

    client, record = create_app().test_client(), {name: by_auto(name) for name in CLASSICS}
    RECORD.write_text(json.dumps(record, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
    for name, points in record.items():
        ours = by_dinapob(lambda route, **body: client.post(route, json=body).json, name)
        print(name, [kind for kind, _ in points], f"{max(gaps(ours, points)):.0e}")
