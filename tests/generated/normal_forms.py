"""Normal forms whose cycles and bifurcations are known, in random coordinates and units."""

from dataclasses import dataclass

import numpy as np


@dataclass
class Disguise:
    """x = offset + matrix·u, and time runs `pace` times as fast. Each parameter p of the form is
    origin + unit·p in the text."""

    source: str
    matrix: np.ndarray
    offset: np.ndarray
    pace: float
    origin: float
    unit: float

    def value(self, p):
        return self.origin + self.unit * p

    def span(self, name, low, high, **more):
        return {"name": name, "from": self.value(low), "to": self.value(high), **more}

    def circle(self, radius):
        """The least and greatest x of a circle in the first two of u."""
        swing = radius * np.hypot(*self.matrix[:, :2].T)
        return self.offset - swing, self.offset + swing


def disguised(seed, rates, start, discrete=False, **params):
    """`rates` are formulas of u0, u1… and the `params`."""
    random, n = np.random.default_rng(seed), len(rates)
    turn = np.linalg.qr(random.normal(size=(n, n)))[0] * random.uniform(0.5, 2, n)
    matrix = 10 ** random.uniform(-2, 3, (n, 1)) * turn
    offset = np.abs(matrix).sum(axis=1) * random.uniform(-3, 3, n)
    pace = 1.0 if discrete else 10 ** random.uniform(-2, 2)
    unit = 10 ** random.uniform(-3, 2)
    origin, inverse = unit * random.uniform(-2, 2), np.linalg.inv(matrix)
    lines = [f"init x{i}={x!r}" for i, x in enumerate((offset + matrix @ start).tolist())]
    for name, value in params.items():
        lines += [
            f"par p{name}={origin + unit * value!r}",
            f"{name} = (p{name} - ({origin!r}))/{unit!r}",
        ]
    for i, row in enumerate(inverse.tolist()):
        terms = (
            f"({w!r})*(x{j} - ({x!r}))"
            for j, (w, x) in enumerate(zip(row, offset.tolist(), strict=True))
        )
        lines += [f"u{i} = {' + '.join(terms)}", f"f{i} = {rates[i]}"]
    for i, row in enumerate((pace * matrix).tolist()):
        mixed = " + ".join(f"({w!r})*f{j}" for j, w in enumerate(row))
        lines.append(
            f"x{i}(t+1) = {mixed} + ({float(offset[i])!r})" if discrete else f"x{i}' = {mixed}"
        )
    lines.append(f"@ total={50 if discrete else 50 / pace!r}")
    return Disguise("\n".join(lines), matrix, offset, pace, origin, unit)


def spiral(growth, third=None):
    """r' = r·growth, with s = r², turning once in 2π."""
    growth = growth.replace("s", "(u0^2 + u1^2)")
    return [f"u0*({growth}) - u1", f"u1*({growth}) + u0", *([third] if third else [])]
