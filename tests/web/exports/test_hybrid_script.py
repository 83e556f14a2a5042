"""Exported scripts and the command line, for runs with events, interventions and delays."""

import subprocess
import sys

import numpy as np
import pytest

from tests.support import ROOT, column_error, lines

ACTS = [
    {"from": 10, "to": 50, "name": "beta", "factor": 0.4},
    {"at": 32, "move": "S", "into": "R", "share": 0.6},
]


def printed(*arguments, given=None):
    done = subprocess.run(
        [sys.executable, *arguments],
        input=given,
        capture_output=True,
        text=True,
        cwd=ROOT,
        check=True,
    )
    return np.loadtxt(done.stdout.splitlines()[1:], delimiter=",")


@pytest.mark.parametrize(
    "run",
    [
        {"model": "sir_basic", "interventions": ACTS},
        {"model": "hutchinson"},
        {
            "source": lines(
                "par β=1; x' = -β*x; every 2 from 0 to 9 : x=x+1; when x < 0.4 : β = β/2; aux β"
            )
        },
        {"source": lines("init y=1; y' = v; v' = -9.8; when y < 0 : v = -0.8*v; @ total=3")},
        {"source": lines("init x=1; x(t+1) = x + delay(x, 1); at 5 : x = 0")},
    ],
)
def test_the_script_prints_the_same_table(client, ask, run):
    script = client.post("/exportar", json=run | {"format": "python", "steps": 20}).text
    assert column_error(printed("-", given=script), ask("/metodos", **run, steps=20)["rows"]) < 1e-6


def test_the_command_line_takes_interventions_and_sbml(ask, tmp_path):
    options, path = ["--scale", "beta,0.4,10,50", "--move", "S,R,0.6,32"], tmp_path / "run.xml"
    right = ask("/metodos", model="sir_basic", interventions=ACTS)["rows"]
    assert column_error(printed("app.py", "run", "sir_basic", *options), right) < 1e-12
    subprocess.run(
        [sys.executable, "app.py", "export", "sir_basic", *options, "--out", path],
        cwd=ROOT,
        check=True,
    )
    assert column_error(printed("app.py", "run", path, "--t-end", "160")[:, :4], right) < 2e-6
