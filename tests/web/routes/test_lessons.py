"""The lessons say what their plots show; and a teacher's own are checked, and listed."""

import json
import math
import re

import numpy as np
import pytest

from app import create_app
from solvers.tableaux import TABLEAUX
from tests.support import DATA
from web.content import read_content
from web.teaching import lessons
from web.wording import LANGUAGES

SAMPLE = json.loads((DATA / "lessons/version1.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", lessons())
def test_a_lesson_is_whole_in_both_languages(client, name):
    spanish, english = (client.get(f"/lecciones/{name}?lang={x}").json["steps"] for x in LANGUAGES)
    assert 3 <= len(spanish) <= 5
    for one, other in zip(spanish, english, strict=True):
        for key in ("question", "answer"):
            assert one[key] != other[key]
            assert not re.search(r"[{}]|\bnan\b", one[key] + other[key])


def test_the_methods_lesson_gives_the_error_of_eulers_own_recurrence(client):
    steps = client.get("/lecciones/methods?lang=en").json["steps"]
    x, worst = 10.0, 0.0
    for t in range(2, 31, 2):
        x += 2 * 0.5 * x * (1 - x / 1000)
        worst = max(worst, abs(x - 1000 / (1 + 99 * math.exp(-0.5 * t))))
    assert f"{worst / 10:.1f}" in steps[0]["answer"]
    orders = re.findall(r"([\d.]+) for", steps[-1]["answer"])
    assert [float(order) for order in orders] == pytest.approx([1, 2, 4], abs=0.2)


def plotted(ask, run, view):
    keys = {key: view[key] for key in ("plot", "coordinates") if key in view}
    traces = ask("/grafica", **run, **keys, output="figure")["figure"]["data"]
    return {x["meta"]: np.array([x["x"], x["y"]], dtype=float) for x in traces if "meta" in x}


def seen(ask, step, wanted):
    """A figure as a student reads it off the page, and how finely that can be done."""
    run, measure = step[wanted.get("of", "after")], wanted["measure"]
    if measure in ("r0", "growth_rate"):
        assert step["view"]["sentence"]
        sentence = ask("/analisis", **run, lang="en")["sentence"]
        return float(re.search(r"= ([\d.]+)", sentence)[1]), 0
    if measure == "order":
        x, y = (step["figure"]["data"][[*TABLEAUX].index(wanted["method"])][k] for k in "xy")
        return np.polyfit(np.log(x), np.log(y), 1)[0], 0.15
    if measure == "error":
        (t, y), true = (
            plotted(ask, one, {})["x"] for one in (run, [*step["also"], step["before"]][0])
        )
        return np.abs(y - np.interp(t, *true)).max() / true[1].max(), 1e-4
    t, y = plotted(ask, run, step["view"])[wanted["output"]]
    features = {"final": (y[-1], 0), "max": (y.max(), 0), "time_of_max": (t[y.argmax()], t[1])}
    return (features | {"min": (y.min(), 2e-3 * y.min())})[measure]


@pytest.mark.parametrize("name", lessons())
def test_each_figure_quoted_is_one_that_the_page_shows(client, ask, name):
    steps = client.get(f"/lecciones/{name}?lang=en").json["steps"]
    for written, step in zip(lessons()[name]["steps"], steps, strict=True):
        assert bool(step["predict"]) != bool(step["task"])
        for key, wanted in written["values"].items():
            field = "answer" if f"{{{key}}}" in written["answer"]["en"] else "question"
            form = re.escape(written[field]["en"]).replace(rf"\{{{key}\}}", r"([\d,.]*\d)(?:\s%)?")
            quoted = re.fullmatch(re.sub(r"\\{\w+\\}", ".+?", form), step[field])[1]
            scale = 100 if wanted.get("percent") else 1
            value, grain = seen(ask, step, wanted)
            assert float(quoted.replace(",", "")) == pytest.approx(
                scale * value, rel=6e-3, abs=scale * grain
            )


@pytest.mark.parametrize("name", lessons())
def test_a_task_starts_unmet_and_its_solution_meets_it(client, ask, name):
    steps = client.get(f"/lecciones/{name}").json["steps"]
    for step, task in ((step, step["task"]) for step in steps if step["task"]):
        keys = {"measure": task["measure"], "output": task.get("output"), "points": step["points"]}
        values = (ask("/medida", **step[run], **keys)["value"] for run in ("before", "after"))
        assert [task.get("above", 0) < x < task.get("below", 1e99) for x in values] == [False, True]


def test_a_lesson_of_version_1_comes_back_whole(ask):
    assert ask("/lecciones", **SAMPLE) == SAMPLE


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"predict": {"kind": "choice", "options": ["a", "b"], "right": 2}}, "the right one"),
        ({"after": {"model": "sir_basik"}}, "sir_basic"),
        ({"task": {"measure": "max", "output": "I", "below": 1, "free": ["q"]}}, "“q”"),
        ({"view": {"plot": "none"}}, "“none”"),
    ],
)
def test_a_faulty_step_is_named(client, change, words):
    lesson = SAMPLE | {"steps": [SAMPLE["steps"][0], SAMPLE["steps"][0] | change], "lang": "en"}
    message = client.post("/lecciones", json=lesson).json["error"]["message"]
    assert message.startswith("Step 2: ")
    assert words in message


def test_a_folder_adds_to_the_lists_and_its_bad_files_are_named(tmp_path):
    files = {
        "mine.json": json.dumps(SAMPLE), "<b>.ode": "init x=1\nx' = -x", "broken.txt": "x' = (",
        "later.json": json.dumps(SAMPLE | {"version": 2}), "notes.pdf": "%PDF",
    }  # fmt: skip
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-16")
    content = read_content(tmp_path, "en")
    assert [x.split("”")[0][1:] for x in content.complaints] == [*sorted(files)[1:3], "notes.pdf"]
    client = create_app({"CONTENT": content}).test_client()
    assert client.get("/lecciones/own-mine").json["steps"] == SAMPLE["steps"]
    assert ">&lt;b&gt;</option>" in client.get("/").text


def test_a_model_left_at_zero_says_so_and_a_far_name_is_not_offered(client, ask):
    assert ask("/metodos", source="x' = x")["warnings"][0]["code"] == "all_zero"
    assert ask("/metodos", source="x' = 1")["warnings"] == []
    refusals = (
        client.post("/modelos", json={"source": f"par rate=1\nx' = {name}", "lang": "en"})
        for name in ("beta", "rat")
    )
    assert ["Did you mean" in one.json["error"]["message"] for one in refusals] == [False, True]


def test_every_catalogue_model_has_views_that_answer(client):
    for name in (model["id"] for model in client.get("/modelos").json["models"]):
        model = client.get(f"/modelos/{name}").json
        assert model["views"] or model["chain"]
        for view in model["views"]:
            keys = {key: view[key] for key in ("measure", "output", "params") if key in view}
            route, keys = "/barrido", keys | {"vary": [x | {"count": 3} for x in view["vary"]]}
            if view["mode"] in ("bifurcation", "regions"):
                route, keys = (
                    "/bifurcacion",
                    {"vary": view["vary"], "cycles": False, "curves": False},
                )
            assert client.post(route, json={"model": name, **keys}).status_code == 200, view
