"""The catalogue's equations written again by hand, as an independent check of its files."""


def _obesity(y, k, p, to_obese, to_healthy):
    u, h1, h2, o1, o2 = y
    born, q = k["alpha"] * sum(y), 1 - p
    net1, net2 = to_obese * h1 - to_healthy * o1, to_obese * h2 - to_healthy * o2
    return [
        q * q * born - k["mu1"] * u,
        p * p * born - net1 - k["mu1"] * h1,
        2 * p * q * born - net2 - k["mu1"] * h2,
        net1 - k["mu2"] * o1,
        net2 - k["mu2"] * o2,
    ]


def _allele(y):
    return (2 * y[1] + 2 * y[3] + y[2] + y[4]) / (2 * sum(y))


def obesity_fixed(y, k):
    return _obesity(y, k, k["p"], k["beta"], 0)


def obesity_genetic(y, k):
    return _obesity(y, k, _allele(y), k["beta"], 0)


def obesity_social(y, k):
    healthy = (y[1] + y[2]) / sum(y)
    return _obesity(y, k, _allele(y), k["beta"] * (1 - healthy), k["gamma"] * healthy)


def sis(y, k):
    s, i = y
    new, vertical = k["beta"] * s * i / k["N"], k["p"] * k["gamma"]
    return [
        k["gamma"] * k["N"] - new + (k["delta"] - vertical) * i - k["sigma"] * s,
        new - (k["delta"] + k["sigma"] + k["epsilon"] - vertical) * i,
    ]


def sirs(y, k):
    s, i = y
    new, vertical, a = k["beta"] * s * i / k["N"], k["p"] * k["gamma"], k["alpha"]
    return [
        (k["gamma"] + a) * k["N"] - new - (a + vertical) * i - (a + k["sigma"]) * s,
        new - (k["delta"] + k["sigma"] - vertical) * i,
    ]


def sir(y, k):
    return [*sirs(y[:2], {**k, "alpha": 0}), k["delta"] * y[1] - k["sigma"] * y[2]]


def eseiar(y, k):
    s, e, i, a, r = y
    b1, b2, mu = k["alpha"] * k["phi1"] / k["N"], k["alpha"] * k["phi2"] / k["N"], k["mu"]
    return [
        mu * k["N"] - b1 * s * e - b2 * s * a - (mu + k["omega"]) * s,
        b1 * s * e - (mu + k["alpha"] + k["rho"]) * e,
        k["alpha"] * e - mu * i - b2 * i * a,
        b2 * (s + i) * a - (mu + k["gamma"]) * a,
        k["gamma"] * a + k["rho"] * e + k["omega"] * s - mu * r,
    ]


def eseir(y, k):
    s, e, i, _, r = eseiar([*y[:3], 0, y[3]], {**k, "phi2": 0, "gamma": 0})
    return [s, e, i, r]


def seirs(y, k):
    s, e, i, r = y
    new, d = k["beta"] * s * i / sum(y), k["d"]
    return [
        k["b"] * sum(y) - new + k["omega"] * r - d * s,
        new - (k["sigma"] + d) * e,
        k["sigma"] * e - (k["gamma"] + d + k["alpha"]) * i,
        k["gamma"] * i - (k["omega"] + d) * r,
    ]


def bees(y, k):
    w, a = y
    made = k["beta"] * (1 - k["rho"]) * w + k["delta"] * a
    lost = (k["mu"] + k["alpha"]) * (w + a) * w + k["gamma"] * a * w / (1 + k["rho"] * w)
    return [made - lost - k["k"] * w, (w + a) * (k["alpha"] * w - k["mu"] * a) - k["k"] * a]


FIELDS = {
    field.__name__: field
    for field in (
        obesity_fixed,
        obesity_genetic,
        obesity_social,
        sis,
        sirs,
        sir,
        eseir,
        eseiar,
        seirs,
        bees,
    )
}
