"""Seeded ecological systems: competition, food chains, harvest, Allee effects, replicators,
maps."""

from itertools import pairwise

import numpy as np

from tests.generated.systems import System, spread


def _logistic(system, random, name, size):
    system.params |= {f"r{name}": spread(random, 0.1, 2), f"K{name}": size * spread(random, 0.5, 2)}
    system.initial[name] = size * spread(random, 1e-3, 2)
    system.add(None, name, f"r{name}*{name}")
    system.add(name, None, f"r{name}*{name}^2/K{name}")


def competition(system, random, size):
    names = "xyzw"[: random.integers(2, 5)]
    for name in names:
        _logistic(system, random, name, size)
        for other in names.replace(name, ""):
            system.params[f"a{name}{other}"] = spread(random, 0.2, 1.8)
            system.add(name, None, f"r{name}*a{name}{other}*{name}*{other}/K{name}")
    system.initial[names[-1]] *= random.random() > 0.1


def food_chain(system, random, size):
    names = "xyz"[: random.integers(2, 4)]
    _logistic(system, random, "x", size)
    for level, (prey, eater) in enumerate(pairwise(names)):
        eaten = f"a{eater}*{prey}*{eater}/" + random.choice([f"h{eater}", f"(h{eater} + {prey})"])
        system.params |= {
            f"a{eater}": spread(random, 0.3, 3),
            f"e{eater}": spread(random, 0.1, 0.8),
        }
        system.params[f"h{eater}"] = size * spread(random, 0.05, 2) / 4**level
        system.params[f"d{eater}"] = spread(random, 0.03, 0.5) / 2**level
        system.initial[eater] = size * spread(random, 1e-3, 0.5)
        system.add(prey, None, eaten)
        system.add(None, eater, f"e{eater}*{eaten}")
        system.add(eater, None, f"d{eater}*{eater}")


def harvest(system, random, size):
    _logistic(system, random, "x", size)
    k = system.params
    k |= {
        "H": spread(random, 0.3, 2) * k["rx"] * k["Kx"] / 4.1,
        "A": size * spread(random, 0.03, 0.3),
    }
    system.add("x", None, random.choice(["H", "H*x/(A + x)", "H*x^2/(A^2 + x^2)", "3*H*x/Kx"]))


def allee(system, random, size):
    system.as_flows = False
    system.params |= {
        "r": spread(random, 0.05, 2),
        "K": size,
        "A": size * spread(random, 1e-4, 0.6),
    }
    system.initial["x"] = system.params["A"] * spread(random, 0.3, 5) * 1.001
    system.add(
        None, "x", random.choice(["r*x*(x/A - 1)*(1 - x/K)", "r*x*(1 - x/K)*(x - A)/(x + A)"])
    )
    if random.random() < 0.4:
        system.params |= {"a": spread(random, 0.3, 3), "d": spread(random, 0.1, 2)}
        system.initial["y"] = size * spread(random, 1e-3, 0.1)
        system.add("x", "y", "a*x*y/K")
        system.add("y", None, "d*y")


def replicator(system, random, size):
    system.as_flows = False
    names = "xyz"[: random.integers(2, 4)]
    shares = random.dirichlet(np.full(len(names), 3.0))
    system.initial |= dict(zip(names, shares.tolist(), strict=True))
    for name in names:
        system.params |= {f"p{name}{other}": round(random.normal(0, 3), 2) for other in names}
        system.definitions[f"f{name}"] = " + ".join(f"p{name}{other}*{other}" for other in names)
        system.add(None, name, f"{name}*(f{name} - mean)")
    system.definitions["mean"] = system.plain(" + ".join(f"{name}*f{name}" for name in names))


def generations(system, random, size):
    system.discrete = True
    system.params |= {"r": spread(random, 0.1, 2.9), "K": size}
    system.initial["x"] = size * spread(random, 1e-3, 0.9)
    growth = random.choice(["x*exp(r*(1 - x/K))", "(r + 0.5)*x/(1 + x/K)", "x*(1 + r*(1 - x/K))"])
    if "exp" in growth and random.random() < 0.6:
        system.params |= {"a": spread(random, 0.5, 4), "c": spread(random, 0.5, 1.5)}
        system.initial["y"] = size * spread(random, 1e-3, 0.3)
        system.add(None, "y", "c*x*(1 - exp(-a*y/K))")
        system.add("y", None, "y")
        growth += "*exp(-a*y/K)"
    system.add(None, "x", growth)
    system.add("x", None, "x")


def ecosystem(random):
    families = (competition, food_chain, food_chain, harvest, allee, replicator, generations)
    family = families[random.integers(len(families))]
    system = System(about=[family.__name__])
    family(system, random, float(random.choice([1.0, 100.0, 1e4, 1e7, 1e10])))
    return system
