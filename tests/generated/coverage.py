"""How often 95 % intervals hold the truth: `python -m tests.generated.coverage SEED COUNT`.

The outbreaks are solved by SciPy, and fitted through the route from values that are not the truth.
"""

import sys

import numpy as np
from scipy.integrate import solve_ivp

from app import create_app

LOSSES = ("squares", "poisson", "negative_binomial")
WEEKS = 7.0 * np.arange(21)


def weekly_cases(beta, gamma, people, first, times=WEEKS):
    def field(_, y):
        new = beta * y[0] * y[1] / people
        return [-new, new - gamma * y[1]]

    span, start = (0, times[-1]), [people - first, first]
    return -np.diff(solve_ivp(field, span, start, "DOP853", times, rtol=1e-11, atol=1e-11).y[0])


def covered(client, seed, loss):
    """For beta, gamma, R0, and the curve at its peak."""
    random = np.random.default_rng(seed)
    gamma, r0 = random.uniform(0.1, 0.25), random.uniform(1.5, 4)
    people, size = round(2000 * 100 ** random.random()), random.uniform(5, 50)
    means = np.maximum(weekly_cases(r0 * gamma, gamma, people, 10), 1e-9)
    cases = {
        "squares": random.normal(means, 0.05 * means.max()),
        "poisson": random.poisson(means),
        "negative_binomial": random.negative_binomial(size, size / (size + means)),
    }[loss]
    data = {"columns": ["day", "cases"], "rows": np.column_stack([WEEKS[1:], cases]).tolist()}
    asked = {
        "model": "sir_basic", "initial": {"S": people - 10}, "data": data, "loss": loss,
        "match": {"new_infections": "cases"}, "free": ["beta", "gamma"], "interval": "profile",
        "until": 0,
    }  # fmt: skip
    found = client.post("/ajuste", json=asked).json
    curve = found["curves"]["new_infections"]
    at = np.abs(np.array(curve["t"]) - WEEKS[1 + means.argmax()]).argmin()
    week = np.array([curve["t"][at] - 7, curve["t"][at]])
    truths = r0 * gamma, gamma, r0, weekly_cases(r0 * gamma, gamma, people, 10, week)[0]
    band = {side: curve[side][at] for side in ("low", "high")}
    intervals = *found["estimates"].values(), found["r0"] or {}, band
    return [_holds(one, truth) for one, truth in zip(intervals, truths, strict=True)]


def _holds(interval, truth):
    low, high = interval.get("low"), np.inf if interval.get("open_high") else interval.get("high")
    return low is not None and high is not None and low <= truth <= high


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:3])
    client = create_app().test_client()
    for loss in sys.argv[3:] or LOSSES:
        shares = np.mean([covered(client, seed, loss) for seed in range(first, first + count)], 0)
        print(f"| `{loss}` |", *(f"{100 * share:.1f} % |" for share in shares), flush=True)
