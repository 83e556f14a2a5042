"""SBML in and out, on small files written here."""

import math
import random
import re

import libsbml
import numpy as np
import pytest

from models.catalog import catalog
from models.model import Model
from tests.support import column_error


def maths(formula):
    return libsbml.writeMathMLToString(libsbml.parseL3Formula(formula)).partition("?>")[2]


def document(size=1, more="", law="k*A*c", fast="false"):
    """A, at a concentration of 3, turns into two of the amount B."""
    flags = 'compartment="c" boundaryCondition="false" constant="false" hasOnlySubstanceUnits'
    return f"""<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1">
    <model name="Decay #1"><listOfCompartments><compartment id="c" size="{size}" constant="false"/>
    </listOfCompartments><listOfSpecies><species id="A" initialConcentration="3" {flags}="false"/>
    <species id="B" name="Product" initialAmount="0" {flags}="true"/></listOfSpecies>
    <listOfParameters><parameter id="t" value="7" constant="false"/></listOfParameters>
    <listOfReactions><reaction id="r" reversible="false" fast="{fast}">
    <listOfReactants><speciesReference species="A" stoichiometry="1" constant="true"/>
    </listOfReactants>
    <listOfProducts><speciesReference species="B" stoichiometry="2" constant="true"/>
    </listOfProducts>
    <kineticLaw>{maths(law)}<listOfLocalParameters><localParameter id="k" value="0.5"/>
    </listOfLocalParameters></kineticLaw></reaction></listOfReactions>{more}</model></sbml>"""


def rule(kind, formula, name=None):
    variable = f' variable="{name}"' if name else ""
    return f"<listOfRules><{kind}Rule{variable}>{maths(formula)}</{kind}Rule></listOfRules>"


def event(test, name, formula, extra="", before="true"):
    return f"""<listOfEvents><event id="e" useValuesFromTriggerTime="true">
    <trigger initialValue="{before}" persistent="true">{maths(test)}</trigger>{extra}
    <listOfEventAssignments><eventAssignment variable="{name}">{maths(formula)}</eventAssignment>
    </listOfEventAssignments></event></listOfEvents>"""


LEFT = math.exp(-1)


@pytest.mark.parametrize(
    ("text", "right"),
    [
        (document(), {"A": 3 * LEFT, "B": 6 * (1 - LEFT), "r": 1.5 * LEFT}),
        (document(4), {"A": 3 * LEFT, "B": 24 * (1 - LEFT)}),
        (document(2, rule("rate", "1", "c")), {"A": 1.5 * LEFT, "c": 4}),
        (document(2, event("time >= 1", "c", "8")), {"A": 0.75 * LEFT}),
        (document(2, event("A < 2", "t", "time")), {"t_": 2 * math.log(1.5)}),
        (document(2, event("A > 2", "A", "1", before="false")), {"A": LEFT}),
        (document(2, event("time >= 0", "A", "1")), {"A": 3 * LEFT}),
        (document(2, event("time > 1", "t", "1", f"<delay>{maths('0')}</delay>")), {"t_": 1}),
        (
            document(2, rule("algebraic", "2*t - A")).replace(
                'size="2" constant="false"', 'size="2" constant="true"'
            ),
            {"t_": 1.5 * LEFT},
        ),
        (
            document(
                1, rule("assignment", "piecewise(1, time < 1, factorial(4) + arcsinh(-1))", "t")
            ),
            {"t_": 24 - math.asinh(1)},
        ),
    ],
    ids=range(10),
)
def test_each_id_has_the_value_that_it_has_in_sbml(client, ask, text, right):
    opened = client.post("/importar", data=text).json
    assert opened["names"] == {"t": "t_"}
    table = ask("/metodos", source=opened["source"], t_end=2)
    found = dict(zip(table["columns"], table["rows"][-1], strict=True))
    assert {name: found[name] for name in right} == pytest.approx(right, rel=1e-6)


def test_names_become_labels_and_reactions_flows(client, ask):
    model = ask("/modelos", source=client.post("/importar", data=document()).json["source"])
    assert (model["title"], model["states"][1]["label"]) == ("Decay 1", "Product")
    assert (model["flows"][0]["source"], model["flows"][0]["target"]) == ("A", "B")


COMP = 'xmlns:comp="http://www.sbml.org/sbml/level3/version1/comp/version1" comp:required="true"'


def composed(depth, copies):
    def model(tag, level):
        parts = "".join(
            f'<comp:submodel comp:id="s{k}" comp:modelRef="m{level - 1}"/>' for k in range(copies)
        )
        own = '<listOfParameters><parameter id="x" value="1" constant="false"/></listOfParameters>'
        inner = (
            f"<comp:listOfSubmodels>{parts}</comp:listOfSubmodels>"
            if level
            else own + rule("rate", "x", "x")
        )
        return f'<{tag} id="m{level}">{inner}</{tag}>'

    definitions = "".join(model("comp:modelDefinition", level) for level in range(depth))
    head = document().partition(">")[0]
    listed = f"<comp:listOfModelDefinitions>{definitions}</comp:listOfModelDefinitions>"
    return f"{head} {COMP}>{model('model', depth)}{listed}</sbml>"


def test_submodels_are_flattened(client, ask):
    table = ask(
        "/metodos", source=client.post("/importar", data=composed(1, 2)).json["source"], t_end=1
    )
    assert table["columns"] == ["t", "s0__x", "s1__x"]
    assert table["rows"][-1] == pytest.approx([1, math.e, math.e])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (document(fast="true"), "fast reactions"),
        (document(law="delay(A, 1)"), "delay function"),
        (document(1, event("time > 1", "t", "1", f"<delay>{maths('1')}</delay>")), "with a delay"),
        (
            document(1, event("time > 1", "t", "1", f"<priority>{maths('1')}</priority>")),
            "priority",
        ),
        (document(1, rule("algebraic", "t^2 - A")), "algebraic"),
        (document(law="nothing"), "“nothing”"),
        ('<!DOCTYPE sbml [<!ENTITY a "b">]>' + document(), "DOCTYPE"),
        (
            composed(1, 1).replace("comp:modelDefinition", "comp:externalModelDefinition"),
            "other files",
        ),
        (
            document().replace(' level="3"', " " + COMP.replace("comp", "qual") + ' level="3"'),
            "qual",
        ),
        (composed(15, 9), "too large"),
        (document(law="sin(" * 200 + "A" + ")" * 200), "too large"),
        ("<html/>", "not SBML"),
        (document()[:-30], "has an error"),
    ],
    ids=range(13),
)
def test_anything_else_is_refused_by_name(client, text, words):
    response = client.post("/importar?lang=en", data=text)
    assert response.status_code == 400
    assert words in response.json["error"]["message"]


def check_file(client, seed):
    draw = random.Random(seed)
    more = rule("rate", "A/2", "c") + event("A < 2", "t", "log(time, 2) + rateOf(A)")
    parts = re.findall(
        r'"[^"]*"|<[^<>"]*>|[^"<]+|<', draw.choice([document(2, more), composed(2, 2)])
    )
    for _ in range(draw.randrange(1, 3)):
        at = draw.randrange(len(parts))
        alike = [
            x
            for x in parts
            if x[:1] == parts[at][:1] and x.endswith("/>") == parts[at].endswith("/>")
        ]
        parts[at] = draw.choice(
            [*alike, *['""', '"NaN"', '"-1"', '"INF"'] * (parts[at][:1] == '"')]
        )
    response = client.post("/importar", data="".join(parts))
    assert response.status_code in (200, 400)
    if response.status_code == 200:
        run = {"source": response.json["source"], "t_end": 1, "steps": 2}
        assert client.post("/metodos", json=run).status_code in (200, 400)


def test_a_mangled_file_is_read_or_refused(client):
    for seed in range(200):
        check_file(client, seed)


ACTS = [
    {"from": 10, "to": 50, "name": "beta", "factor": 0.4},
    {"at": 30, "move": "S", "into": "R", "share": 0.6},
]
RUNS = [{"model": name} for name, entry in catalog().items() if isinstance(entry.model, Model)]
RUNS += [{"model": "sir_basic", "interventions": ACTS}]
RUNS += [
    {"source": "par k=1\ninit x=k\nx' = -k*x\nevery 1.51 to 9 : x = x + 1\nwhen x < 0.4 : k = k/2"}
]
RUNS += [{"source": "x' = 0\nevery 0.1 to 0.3 : x = x + 1\nat 0.1 : x = 10*x\n@ total=1"}]


@pytest.mark.parametrize("run", RUNS, ids=lambda run: run.get("model", "typed"))
def test_an_export_is_valid_and_opens_as_the_same_run(client, ask, run):
    exported = client.post("/exportar", json=run | {"format": "sbml"}).text
    checked = libsbml.readSBMLFromString(exported)
    checked.setConsistencyChecks(libsbml.LIBSBML_CAT_UNITS_CONSISTENCY, False)
    checked.checkConsistency()
    assert checked.getNumErrors(libsbml.LIBSBML_SEV_ERROR) == 0
    if run.get("model") != "hutchinson":  # SBML's delay is not read
        table = ask("/metodos", **run)
        rows, source = (
            np.array(table["rows"]),
            client.post("/importar", data=exported).json["source"],
        )
        again = ask("/metodos", source=source, t_end=rows[-1, 0], steps=len(rows) - 1)
        places = [again["columns"].index(name) for name in table["columns"]]
        assert column_error(np.array(again["rows"])[:, places], rows) < 2e-6  # the promise, twice
