"""Population and epidemic dynamics, from Python. docs/library.md is the manual.

model = dinapob.load("seirs")
run = model.run(params={"beta": 0.4}, t_end=100)
run.t, run["I"], model.analyse().r0
"""

from launcher import main as main
from library.answers import Analysis, Answer, Bifurcations, Chance, Fit, Run, Sweep
from library.calls import DinapobError, DinapobWarning
from library.model import Model, catalogue, load

__all__ = [
    "Analysis",
    "Answer",
    "Bifurcations",
    "Chance",
    "DinapobError",
    "DinapobWarning",
    "Fit",
    "Model",
    "Run",
    "Sweep",
    "catalogue",
    "load",
]
