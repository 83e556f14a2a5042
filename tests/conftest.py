import os

import pytest
from hypothesis import HealthCheck, settings

from app import create_app
from solvers.jit.machine_code import MachineCode

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    os.environ["DINAPOB_CACHE"] = str(tmp_path_factory.mktemp("kernels"))


@pytest.fixture
def machine_code_run(monkeypatch):
    """The compiled kernels called so far. Paths agree trivially if both are interpreted."""
    called, call = set(), MachineCode.__call__

    def noted(code, *args):
        called.add(code)
        return call(code, *args)

    monkeypatch.setattr(MachineCode, "__call__", noted)
    return called


@pytest.fixture(scope="session")
def client():
    return create_app({"TESTING": True}).test_client()


@pytest.fixture(scope="session")
def ask(client):
    """Posts a request that must succeed, and returns its JSON."""

    def post(route, **body):
        response = client.post(route, json={"lang": "en", **body})
        assert response.status_code == 200, response.text
        return response.json

    return post


@pytest.fixture(scope="session")
def refusal(client):
    """Posts a request that must be refused, and returns its error."""

    def post(route, **body):
        response = client.post(route, json={"lang": "en", **body})
        assert 400 <= response.status_code < 500, response.text
        return response.json["error"]

    return post
