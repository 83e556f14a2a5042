"""A program written against the release still gets the answers that it got."""

import json
import sys
import urllib.request

import pytest

from scripts.serving import running
from tests.release.answers import command_answer, differences, http_answer, recorded
from tests.release.cases import COMMANDS, REQUESTS
from tests.support import ROOT


@pytest.mark.parametrize(("name", "then"), recorded("requests").items(), ids=recorded("requests"))
def test_a_request_gets_its_released_answer(client, name, then):
    assert list(differences(then, http_answer(client, REQUESTS[name]))) == []


@pytest.mark.parametrize(("name", "then"), recorded("commands").items(), ids=recorded("commands"))
def test_a_command_gives_its_released_result(tmp_path, name, then):
    assert list(differences(then, command_answer(ROOT, COMMANDS[name], tmp_path))) == []


def test_the_server_takes_its_released_options():
    options = ["--host", "127.0.0.1", "--port", "0", "--no-browser"]
    with (
        running([sys.executable, str(ROOT / "app.py"), *options]) as server,
        urllib.request.urlopen(f"{server.url}modelos") as response,
    ):
        served = {model["id"] for model in json.load(response)["models"]}
    assert served >= recorded("requests")["models"]["body"]["models"].keys()


def test_every_released_route_is_replayed(client):
    routes = client.application.url_map.bind("")
    answers = recorded("requests")
    replayed = {
        (routes.match(case["path"].partition("?")[0], case["method"])[0], case["method"].lower())
        for name, case in REQUESTS.items()
        if name in answers and name not in ("wrong method", "no such path")
    }
    for path, methods in answers["openapi"]["body"]["paths"].items():
        for method in methods:
            sample = path.replace("{", "0{").partition("{")[0] + path.partition("}")[2]
            assert (routes.match(sample, method.upper())[0], method) in replayed


@pytest.mark.parametrize("now", [{}, {"a": [1.00001, "x"]}, {"a": [1, "y"]}, {"a": [1]}])
def test_a_lost_key_or_another_value_is_a_difference(now):
    assert len(list(differences({"a": [1, "x"]}, now))) == 1
    assert list(differences({"a": [1, "x"]}, {"a": [1.0, "x"], "new": now})) == []
