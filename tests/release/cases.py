"""What was asked of the release: a request to every route, and every command-line option.

The answers are in tests/data/release. Add cases for a new release, and never change one.
"""

from tests.release.answers import RECORDED

EVERY_STATEMENT = (RECORDED / "every_statement.ode").read_text(encoding="utf-8")
RICKER = "par r=1.8, K=100\ninit P=10\nP(t+1) = P*exp(r*(1 - P/K))\nnonnegative P\n@ total=12"
XPP_MAP = "par r=2.5\ninit x=0.2\nx' = r*x*(1 - x)\n@ meth=discrete, total=8"
SHARES = "init A=1, B=3\nA' = 0.2*A + 0.1*B\nB' = 0.3*A - 0.1*B\n@ coordinates=shares"
FORM = {"apha": 0.0123, "bt": 0.01, "gm": 0.803, "m1": 0.0082, "m2": 0.0156, "p": 0.46, "q": 0.54}
FORM |= {"V0": 29360, "W0": 9030, "X0": 27210, "Y0": 12410, "Z0": 21990, "b": 2, "n": 40}
CASES = {"columns": ["day", "cases"], "rows": [[1, 10], [6, 39.5], [11, 128], [16, 240]]}
FIT = {"model": "sir", "data": CASES, "match": {"I": "cases"}, "free": ["beta"], "t0": 1}
TABLE = {"name": "map", "columns": ["a", "b"], "rows": [[1, "x"], [2.5, None]], "notes": ["note"]}
VITAL = {"fecundity": [0, 2, 1], "survival": [0.5, 0.4], "stay": 0.1}
MODELS = (
    "bees centre_manifold eseiar eseir genotype_selection geometric hardy_weinberg leslie "
    "leslie_continuous linear2d logistic lotka_volterra malthus mean_field obesity_ejima "
    "obesity_fixed obesity_full obesity_genetic obesity_social obesity_thomas pendulum "
    "saddle_node seirs sir sirs sis transcritical"
)


def get(path):
    return {"method": "GET", "path": path}


def post(path, **body):
    return {"method": "POST", "path": path, "json": {"lang": "en", **body}}


def send(path, data):
    return {"method": "POST", "path": path, "data": data}


def vary(name, low, high, count, **more):
    return {"name": name, "from": low, "to": high, "count": count, **more}


BETA = vary("beta", 0.1, 0.5, 3)

REQUESTS = {
    "page": get("/?model=sir&lang=en"),
    "page of no model": get("/?model=nothing"),
    "dna page": get("/codigos"),
    "plotly": get("/plotly.min.js"),
    "static": get("/static/favicon.svg"),
    "qr code": get("/aula/0.svg"),
    "openapi": get("/openapi.json"),
    "models": get("/modelos?lang=en"),
    "lessons": get("/lecciones?lang=en"),
    "lesson": get("/lecciones/leslie?lang=en"),
    **{f"describe {name}": get(f"/modelos/{name}?lang=en") for name in ("sis", "leslie")},
    "describe by id": post("/modelos", model="malthus"),
    "describe every statement": post("/modelos", source=EVERY_STATEMENT),
    **{f"run {name}": post("/metodos", model=name, steps=2) for name in MODELS.split()},
    **{
        f"run by {method}": post("/metodos", model="sis", method=method, substeps=3, steps=40)
        for method in ("euler", "heun", "rk4", "lsoda")
    },
    "run with values": post(
        "/metodos", model="sir", preset="closed", params={"beta": 0.4}, initial={"I": 10},
        t_end=50, steps=2, coordinates="shares",
    ),
    "run every statement": post("/metodos", source=EVERY_STATEMENT, steps=4),
    "run a typed preset": post("/metodos", source=EVERY_STATEMENT, preset="slow", steps=2),
    "run a map": post("/metodos", source=RICKER),
    "run an xppaut map": post("/metodos", source=XPP_MAP),
    "run vital rates": post(
        "/metodos", model="leslie", params=VITAL | {"floor": True}, initial=[9, 4, 1], steps=4
    ),
    "run a matrix": post(
        "/metodos", model="leslie", params={"matrix": [[0, 2], [0.5, 0.2]]}, initial=[9, 4], steps=3
    ),
    **{f"form {n}": send("/metodos", FORM | {"id": n}) for n in (1, 2, 4)},
    "form plot": send("/grafica", FORM | {"id": 1, "id_gr": 2}),
    "plot": post("/grafica", model="sis", steps=4),
    "plot options": post(
        "/grafica", source=EVERY_STATEMENT, plot="all", output="figure", log=True,
        extra=["prevalence"], steps=4,
    ),
    **{
        f"export {kind}": post("/exportar", model="sis", steps=3, format=kind)
        for kind in ("csv", "csv_es", "xlsx", "python")
    },
    "export pins": post("/exportar", model="sis", steps=2, pins=[{"model": "sis", "steps": 2}]),
    "export a table": post("/exportar", model="sis", table=TABLE),
    **{
        f"analyse {detail}": post("/analisis", model="sir", detail=detail)
        for detail in ("brief", "formulas", "figures")
    },
    "analyse thresholds": post("/analisis", model="sis"),
    "analyse shares": post("/analisis", source=SHARES),
    "analyse a map": post("/analisis", source=RICKER),
    "analyse a centre manifold": post("/analisis", model="centre_manifold"),
    "analyse a matrix": post("/analisis", model="leslie", params=VITAL, initial=[9, 4, 1]),
    "portrait": post("/fase", model="lotka_volterra", x="y", y="x", orbits=[[5, 20]]),
    "phase line": post("/fase", model="logistic"),
    **{
        f"sweep {measure}": post(
            "/barrido", model="sir", measure=measure, output="I", vary=[BETA], steps=3, refine=False
        )
        for measure in ("final", "max", "min", "curve", "equilibrium", "reached", "kind", "r0")
    },
    "sweep time_of_max": post(
        "/barrido", model="sir", measure="time_of_max", output="I", vary=[BETA], t_end=5
    ),
    "map": post(
        "/barrido", model="sis", output="I", part=[1, 2],
        vary=[BETA, vary("I(0)", 1, 100, 3, log=True)],
    ),
    "sweep a matrix": post("/barrido", model="leslie", vary=[vary("survival[1]", 0.1, 0.9, 3)]),
    "elasticities": post("/sensibilidad", model="logistic", measure="final", output="x", t_end=8),
    "bifurcation": post("/bifurcacion", model="sis", vary=[BETA], cycles=False),
    "orbit diagram": post("/bifurcacion", source=RICKER, vary=[vary("r", 1, 2.3, 2)]),
    "manifold": post("/variedad", model="sir", order=4, scale="auto", equilibrium=1),
    "data": send("/datos", b"day,cases\n0,1.5\n1,NA\n2,4\n"),
    "data with options": send(
        "/datos?encoding=windows-1252&delimiter=semicolon&decimal=comma&date_order=dmy&header=yes",
        "día;casos\n01/02/2020;1,500\n03/02/2020;2\n".encode("windows-1252"),
    ),
    **{f"fit {loss}": post("/ajuste", **FIT, loss=loss) for loss in ("squares", "log", "poisson")},
    "fit one start": post("/ajuste", **FIT, time="day", starts=3, start=0),
    **{
        f"chance {name}": post(
            "/azar", model="sir", preset="closed", runs=4, seed=7, samples=1, steps=2,
            algorithm=name,
        )
        for name in ("auto", "gillespie", "tau_leaping")
    },
    "chance in pieces": post("/azar", model="sis", runs=2, first_run=3, steps=2, t_end=5),
    "chance in a chain": post("/azar", model="mean_field", runs=3, steps=2, gaps=True),
    "code": post("/codigos", n=3, p="x+1", q="0", r="0", most=4),
    **{
        f"code as {kind}": post("/codigos", n=3, p="x+1", format=kind, most=4)
        for kind in ("csv", "csv_es", "fasta")
    },
    "code search": post("/codigos/buscar", n=3),
    "unknown parameter": post("/metodos", model="sir", params={"betta": 0.4}),
    "unknown model": post("/metodos", model="sirr"),
    "undeclared name": post("/modelos", source="x' = -k*x"),
    "wrong method": get("/metodos"),
    "no such path": get("/nada"),
}  # fmt: skip

# `{}` stands for tests/data, and a file named by --out is part of the answer.
COMMANDS = {
    "list": "list --lang en",
    "run": "run sis --steps 3 --lang es",
    "run with values": "run sir --preset closed --set beta=1/2 --set I(0)=10 --t-end 9 --steps 3",
    "run by hand": "run malthus --method euler --substeps 2 --steps 2",
    "run in shares": "run sis --shares --steps 2 --format csv_es",
    "run lists": "run leslie --set fecundity=[0,2] --set survival=[0.5] --set stay=0 "
    "--set initial=[10,4] --set floor=true --steps 3",
    "run to csv": "run sis --steps 2 --out table.csv",
    "run to excel": "run sis --steps 2 --out table.xlsx",
    "run model text": "run {}/release/every_statement.ode --steps 2",
    "run a scenario": "run {}/scenarios/v1-own-model.json --steps 2",
    "export": "export sis --steps 2",
    "export to a file": "export malthus --steps 2 --out model.py",
    "export a table": "export sis --steps 2 --format csv",
    "refused": "run sis --set betta=1",
    "no file": "run missing.ode",
}
