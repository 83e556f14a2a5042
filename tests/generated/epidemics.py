"""Seeded epidemics: stages, groups, vectors, reservoirs, vaccination, births, waning and maps."""

from dataclasses import dataclass

import numpy as np

from tests.generated.systems import System, jacobian, spread


@dataclass
class Epidemic:
    """`healthy` is the disease-free state, by its closed form. An infection can persist only if the
    susceptible are `replenished`, and below R0 = 1 only if the model is `bistable`."""

    system: System
    healthy: dict
    replenished: bool
    bistable: bool

    def radius(self, state):
        system = self.system
        x = np.array([state.get(name, 0.0) for name in system.initial])
        rows = np.ix_(*[[name in system.infected for name in system.initial]] * 2)
        new = jacobian(system.function(only_new=True), x)[rows]
        generation = new @ np.linalg.inv(new - jacobian(system.function(), x)[rows])
        return np.abs(np.linalg.eigvals(generation)).max()

    @property
    def r0(self):
        return self.radius(self.healthy)

    @property
    def r_effective(self):
        return self.radius(
            {k: v for k, v in self.system.initial.items() if k not in self.system.infected}
        )


class _Builder:
    def __init__(self, random):
        self.random, self.system, self.healthy = random, System(), {}
        pick, chance = self.pick, self.chance
        self.size = pick([1.0, 100.0, 1e3, 1e5, 4.7e7, 1.4e9, 1e10])
        self.system.discrete = chance("map", 0.15)
        self.groups = pick([[""], [""], [""], ["a", "b"], ["a", "b", "c"]])
        few = len(self.groups) > 1
        self.latent = [f"E{k}" for k in range(pick([0, 1] if few else [0, 1, 1, 2]))]
        self.sick = [f"I{k}" for k in range(pick([1] if few else [1, 1, 2, 3]))]
        self.immunity = pick(["none", "lasting", "lasting", "waning"])
        self.births = pick(
            ["no", "no", "constant", "constant", "total", "logistic"][: 4 if few else 6]
        )
        self.vaccine = pick(["no", "no", "no", "newborn", "leaky"])
        self.vaccine = "no" if self.births == "no" and self.vaccine == "newborn" else self.vaccine
        self.route = pick(["direct", "direct", "direct", "vector", "reservoir", "both"])
        self.incidence = pick(["N", "N", "mass", "sum", "saturating"])
        self.lethal = self.births in ("constant", "logistic") and chance("lethal", 0.25)
        self.vertical = self.births == "constant" and chance("vertical", 0.2)
        self.silent = not few and bool(self.latent) and chance("asymptomatic", 0.3)
        self.system.about += [self.immunity, self.births, self.vaccine, self.route, self.incidence]

    def pick(self, choices):
        return choices[self.random.integers(len(choices))]

    def chance(self, name, probability):
        happens = self.random.random() < probability
        self.system.about += [name] * happens
        return happens

    def rate(self, name, low, high):
        self.system.params.setdefault(name, spread(self.random, low, high))
        return name

    def force(self, group):
        """The risk per head."""
        system, terms = self.system, []
        for other in self.groups if self.route in ("direct", "both") else ():
            cases = " + ".join([name + other for name in self.sick] + ["theta*A"] * self.silent)
            contact = self.rate(f"beta{group}{other}", 0.1, 1)
            if self.incidence == "mass":
                system.params[contact] /= self.size
            below = {
                "N": "/N",
                "mass": "",
                "sum": f"/T{other}",
                "saturating": f"/(N + 5*({cases}))",
            }
            terms.append(f"{contact}*({cases}){below[self.incidence]}")
        if self.route == "vector":
            terms.append(f"{self.rate('bite' + group, 0.05, 0.5)}*Z/N")
        if self.route in ("reservoir", "both"):
            terms.append(f"{self.rate('dose' + group, 1e-4, 1e-3)}*W/(N + W/1000)")
        return " + ".join(terms)

    def hosts(self, g):
        system, add, random = self.system, self.system.add, self.random
        chain = [name + g for name in self.latent + self.sick]
        system.infected += chain + ["A"] * self.silent
        states = [f"S{g}", *chain, *["A"] * self.silent]
        states += [f"R{g}"] * (self.immunity != "none") + [f"V{g}"] * (self.vaccine != "no")
        size = system.params[f"N{g}"] = self.size * (1 if not g else self.pick([0.2, 0.3, 0.5]))
        seed = min(self.pick([1.0, 1.0, 10.0, 1e-3 * size]), 0.01 * size) * (g in ("", "a"))
        immune = size * self.pick([0, 0, 0.3]) * (self.immunity != "none")
        system.initial |= dict.fromkeys(states, 0.0) | {
            f"S{g}": size - seed - immune,
            chain[-1]: seed,
        }
        system.initial |= {f"R{g}": immune} if immune else {}
        system.definitions[f"T{g}"] = " + ".join(states)
        system.definitions[f"risk{g}"] = self.force(g)
        for source, share in [(f"S{g}", ""), *[(f"V{g}", "sigma*")] * (self.vaccine == "leaky")]:
            amount = f"0.5*(1 - exp(-2*{share}risk{g}))" if system.discrete else f"{share}risk{g}"
            add(source, chain[0], f"{source}*{amount}", new=True)
        after = f"S{g}" if self.immunity == "none" else f"R{g}"
        for stage, following in zip(chain, [*chain[1:], after], strict=True):
            leaving = f"{self.rate('k' + stage, 0.03, 0.6 if system.discrete else 1)}*{stage}"
            if self.silent and stage == self.latent[-1]:
                add(stage, "A", f"{self.rate('q', 0.1, 0.8)}*{leaving}")
                add("A", after, f"{self.rate('kA', 0.05, 0.5)}*A")
                leaving = f"(1 - q)*{leaving}"
            add(stage, following, leaving)
        if self.immunity == "waning":
            add(f"R{g}", f"S{g}", f"{self.rate('omega', 1e-4, 0.05)}*R{g}")
        if self.lethal:
            add(chain[-1], None, f"{self.rate('alpha', 1e-4, 0.01)}*{chain[-1]}")
        self.demography(g, states, chain, size * random.choice([1, 1, 0.6]))

    def demography(self, g, states, chain, start):
        system, add, k = self.system, self.system.add, self.system.params
        size, mu = k[f"N{g}"], 0.0
        if self.births != "no":
            mu = k[self.rate("mu", 1 / 30000, 0.01)]
            born = {"constant": f"mu*N{g}", "total": f"mu*T{g}", "logistic": f"3*mu*T{g}"}[
                self.births
            ]
            if self.births == "logistic":
                for name in states:
                    add(name, None, f"2*mu*T{g}*{name}/N{g}")
                mu *= 3
            if self.births != "total":
                system.initial[f"S{g}"] -= size - start
            if self.vaccine == "newborn":
                add(None, f"V{g}", f"{self.rate('p', 0.1, 0.9)}*{born}")
            add(None, f"S{g}", f"(1 - p)*{born}" if self.vaccine == "newborn" else born)
            if self.vertical:
                add(None, chain[0], f"{self.rate('v', 0.05, 0.9)}*mu*{chain[-1]}")
            for name in states:
                add(name, None, f"mu*{name}")
        covered = k["p"] if self.vaccine == "newborn" else 0.0
        if self.vaccine == "leaky":
            self.rate("sigma", 0.02, 0.5)
            add(f"S{g}", f"V{g}", f"{self.rate('phi', 1e-4, 0.05)}*S{g}")
            add(f"V{g}", f"S{g}", f"{self.rate('psi', 1e-4, 0.02)}*V{g}")
            covered = k["phi"] / (k["phi"] + k["psi"] + mu)
        self.healthy |= {f"S{g}": size * (1 - covered), f"V{g}": size * covered}

    def carriers(self):
        system, add, k = self.system, self.system.add, self.system.params
        shedding = " + ".join(self.sick[-1] + g for g in self.groups)
        if self.route == "vector":
            self.healthy["M"] = k["M0"] = self.size * self.pick([0.5, 2, 20])
            states = ["M", *["Y"] * self.chance("incubating", 0.5), "Z"]
            system.initial |= dict.fromkeys(states, 0.0) | {"M": k["M0"] * self.pick([1, 0.1])}
            system.infected += states[1:]
            add("M", states[1], f"{self.rate('back', 0.05, 0.5)}*M*({shedding})/N", new=True)
            add(None, "M", f"{self.rate('nu', 0.03, 0.3)}*M0")
            for name in states:
                add(name, None, f"nu*{name}")
            if "Y" in states:
                add("Y", "Z", f"{self.rate('eta', 0.05, 0.3)}*Y")
        elif self.route != "direct":
            system.initial["W"] = self.pick([0.0, 0.1 * self.size])
            system.infected.append("W")
            add(None, "W", f"{self.rate('xi', 1, 300)}*({shedding})")
            add("W", None, f"{self.rate('decay', 0.03, 0.8)}*W")

    def build(self):
        system = self.system
        system.params |= {"N": self.size} | ({"theta": 0.5} if self.silent else {})
        for group in self.groups:
            self.hosts(group)
        self.carriers()
        replenished = self.births != "no" or self.immunity != "lasting"
        made = Epidemic(system, self.healthy, replenished, self.vaccine == "leaky" or self.lethal)
        wanted = spread(self.random, 0.3, 6 if system.discrete else 16)
        contacts = [name for name in system.params if name.startswith(("beta", "bite", "dose"))]
        factor = (wanted / made.r0) ** (2 if self.route == "vector" else 1)
        system.params |= {name: float(f"{system.params[name] * factor:.3g}") for name in contacts}
        return made


def _implicit(random):
    """In fractions or counts, with the susceptible written as what the others leave."""
    system = System(about=["implicit"], as_flows=False)
    size = float(random.choice([1.0, 1e3, 1e8]))
    k = system.params
    k |= {"N": size, "g": spread(random, 0.02, 1), "mu": spread(random, 1e-4, 0.02)}
    k["beta"] = spread(random, 0.3 * k["g"], 9 * k["g"])
    system.initial["I"], system.infected = min(1.0, size / 100), ["I"]
    system.add("I", None, "(g + mu)*I")
    shape = random.choice(["sis", "sir", "seir", "ross"])
    if shape == "ross":
        k |= {"M": 3 * size, "c": spread(random, 0.02, 0.5), "nu": spread(random, 0.03, 0.3)}
        system.initial["Z"], system.infected = 0.0, ["I", "Z"]
        system.add(None, "I", "beta*Z*(1 - I/N)", new=True)
        system.add(None, "Z", "c*I*(M - Z)/N", new=True)
        system.add("Z", None, "nu*Z")
        return Epidemic(system, {}, True, False)
    if shape != "sis":
        system.initial["R"] = 0.0
        system.add(None, "R", "g*I")
        system.add("R", None, "mu*R")
    if shape == "seir":
        system.initial["E"], system.infected, k["s"] = 0.0, ["E", "I"], spread(random, 0.05, 1)
        system.add("E", "I", "s*E")
        system.add("E", None, "mu*E")
    system.definitions["S"] = " - ".join(["N", *system.initial])
    system.add(None, system.infected[0], "beta*S*I/N", new=True)
    return Epidemic(system, {}, True, False)


def epidemic(random):
    return _implicit(random) if random.random() < 0.1 else _Builder(random).build()
