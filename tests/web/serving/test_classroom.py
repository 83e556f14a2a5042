import io
import re
import string
import time
import tomllib
from types import SimpleNamespace

import pytest
import segno
from openapi_spec_validator import validate

from app import create_app
from models.errors import Refusal
from solvers.codegen.kernel import Kernel
from solvers.jit import compile_queue
from solvers.runtime import background
from solvers.runtime.deadline import Deadline
from tests.support import ROOT
from web.results import explorations
from web.routes import dna
from web.routes.openapi import BODIES
from web.serving import server, workload
from web.wording import FOLDER, LANGUAGES, messages


def test_the_openapi_description_is_valid_and_has_every_route(client):
    description = client.get("/openapi.json").json
    validate(description)
    described = [
        op["operationId"] for path in description["paths"].values() for op in path.values()
    ]
    assert set(described) == set(client.application.view_functions)
    posted = {path for path, methods in description["paths"].items() if "post" in methods}
    assert posted == {*BODIES, "/datos", "/importar"}


@pytest.mark.parametrize("route", BODIES)
def test_a_route_takes_the_keys_that_it_describes(client, route):
    for key in BODIES[route].model_json_schema()["properties"]:
        error = client.post(route, json={key: [[[None]]]}).json["error"]
        assert error["code"] != "unknown_key"
    marks = {"format": "dinapob-lesson", "version": 1}
    refused = client.post(route, json={"zzz": 1} | (marks if route == "/lecciones" else {}))
    error = refused.json["error"]
    assert (refused.status_code, error["code"], error["field"]) == (400, "unknown_key", "zzz")


def test_the_content_policy_admits_only_own_scripts(client):
    policy = client.get("/").headers["Content-Security-Policy"]
    rules = dict(rule.strip().split(" ", 1) for rule in policy.split(";"))
    assert rules.get("script-src", rules["default-src"]) == "'self'"


def test_surplus_heavy_work_is_asked_to_retry_and_the_sliders_are_not():
    app = create_app()
    client, places = app.test_client(), app.extensions["turns"].places
    for _ in range(workload.MOST_ADMITTED):
        places.acquire()
    busy = client.post("/codigos/buscar", json={"n": 3})
    assert (busy.status_code, busy.headers["Retry-After"]) == (503, "2")
    for route in ("/barrido", "/sensibilidad", "/bifurcacion", "/variedad", "/azar", "/ajuste"):
        assert client.post(route, json={"model": "sis"}).status_code == 503, route
    for route in ("/grafica", "/metodos", "/analisis"):
        assert client.post(route, json={"model": "sis"}).status_code == 200, route
    places.release()
    assert [client.post("/codigos/buscar", json={"n": 3}).status_code for _ in "ab"] == [200, 200]


@pytest.mark.parametrize(("compiling", "status"), [(True, 503), (False, 400)])
def test_time_lost_behind_the_compiler_is_worth_a_retry(client, monkeypatch, compiling, status):
    def too_slow(*_):
        raise Refusal("out_of_time", limit=10)

    monkeypatch.setattr(dna, "best_codes", too_slow)
    monkeypatch.setattr(compile_queue, "at_work_since", lambda _: compiling)
    assert client.post("/codigos/buscar", json={"n": 3}).status_code == status


def test_time_lost_behind_the_compiler_counts_though_it_has_finished(client, monkeypatch):
    def too_slow(*_):
        assert Kernel("def kernel(n):\n    return 3 * n\n", "i").compiled(60)
        while compile_queue.at_work_since(time.monotonic()):
            time.sleep(0.05)
        raise Refusal("out_of_time", limit=10)

    monkeypatch.setattr(dna, "best_codes", too_slow)
    assert client.post("/codigos/buscar", json={"n": 3}).status_code == 503


def test_a_map_that_lost_its_time_to_the_sliders_is_worth_a_retry(client, monkeypatch):
    vary = [{"name": name, "from": 1, "to": 30, "count": 200} for name in ("phi1", "phi2")]
    body = {"model": "eseiar", "vary": vary}
    assert client.post("/barrido", json=body).status_code == 200  # and now it is compiled
    monkeypatch.setattr(compile_queue, "at_work_since", lambda _: False)
    monkeypatch.setattr(explorations, "Deadline", lambda: Deadline(2))
    monkeypatch.setattr(background, "_give_way", lambda: time.sleep(2))
    starved = client.post("/barrido", json=body)
    assert (starved.status_code, starved.headers.get("Retry-After")) == (503, "2")


def test_the_students_address_is_printed_and_shown_as_a_qr_code(monkeypatch, capsys):
    app, listener = create_app(), SimpleNamespace(getsockname=lambda: ("0.0.0.0", 8050))
    monkeypatch.setattr(server, "_listen", lambda *_: listener)
    monkeypatch.setattr(server, "network_addresses", lambda: ["192.0.2.7"])
    monkeypatch.setattr(server.waitress, "create_server", lambda *_, **__: SimpleNamespace(run=int))
    monkeypatch.setattr(server, "tend_connections", lambda *_: None)
    assert server.serve(app, "0.0.0.0", 8050, False, "en") == 0
    address, client, picture = "http://192.0.2.7:8050/", app.test_client(), io.BytesIO()
    assert address in capsys.readouterr().out
    assert "/aula/0.svg" in client.get("/").text
    segno.make_qr(address).save(picture, kind="svg", scale=10, light="#fff")
    assert client.get("/aula/0.svg").data == picture.getvalue()
    assert client.get("/aula/1.svg").status_code == 404


@pytest.mark.parametrize(
    ("host", "shown"),
    [
        ("maths.example:8050", True),
        ("localhost:8000", False),
        ("127.0.0.1", False),
        ("[::1]", False),
    ],
)
def test_under_another_server_the_qr_code_is_of_the_address_in_use(client, host, shown):
    assert (f">http://{host}/</summary>" in client.get("/", headers={"Host": host}).text) == shown
    assert client.get("/aula/0.svg", headers={"Host": host}).status_code == (200 if shown else 404)


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.toml")), ids=lambda path: path.stem)
def test_every_message_has_both_languages_and_the_same_blanks(path):
    for key, both in tomllib.loads(path.read_text(encoding="utf-8")).items():
        blanks = [{part[1] for part in string.Formatter().parse(both[x])} for x in LANGUAGES]
        assert blanks[0] - {None} == blanks[1] - {None}, key


def test_the_page_asks_for_no_word_that_is_missing(client):
    files = [*(ROOT / "static/js").rglob("*.js"), *(ROOT / "templates").rglob("*.html")]
    text = "".join(path.read_text(encoding="utf-8") for path in files)
    asked = {*re.findall(r'\bsay\("(\w+)"', text), *re.findall(r"\{\{ words\.(\w+) ", text)}
    assert len(asked) > 100
    assert asked - {*messages("page", "es"), *messages("labels", "es")} == set()
