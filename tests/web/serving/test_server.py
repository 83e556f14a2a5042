import json
import os
import queue
import socket
import subprocess
import sys
import time
import urllib.request
from types import SimpleNamespace

import pytest

from app import create_app
from scripts.serving import serving
from tests.support import ROOT, logistic_at
from web.serving import server


def test_the_app_serves_from_any_folder(tmp_path):
    with serving(folder=tmp_path) as running, urllib.request.urlopen(running.url) as page:
        assert running.url.startswith("http://127.0.0.1:")
        assert b"Dinapob" in page.read()


@pytest.mark.parametrize(("locale", "words"), [("C", "already in use"), ("es_MX", "en uso")])
def test_a_busy_port_gets_a_plain_message(locale, words):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        command = [sys.executable, ROOT / "app.py", "--no-browser", "--port", port]
        env = {**os.environ, "LC_ALL": locale, "PYTHONUTF8": "1"}
        done = subprocess.run(command, capture_output=True, encoding="utf-8", env=env, timeout=60)
    assert done.returncode == 1
    assert words in done.stderr
    assert port in done.stderr
    assert "Traceback" not in done.stderr


def test_the_browser_opens_at_the_served_address(monkeypatch):
    opened, ports = queue.Queue(), []

    def create_server(_, sockets, **__):
        ports.append(sockets[0].getsockname()[1])
        return SimpleNamespace(run=sockets[0].close)

    monkeypatch.setattr(server.webbrowser, "open", opened.put)
    monkeypatch.setattr(server.waitress, "create_server", create_server)
    monkeypatch.setattr(server, "tend_connections", lambda *_: None)
    assert server.serve(create_app(), "127.0.0.1", 0, True, "en") == 0
    assert opened.get(timeout=10) == f"http://127.0.0.1:{ports[0]}/"


def test_a_kill_in_mid_compile_costs_only_time(tmp_path):
    env = {**os.environ, "DINAPOB_CACHE": str(tmp_path)}
    command = [sys.executable, ROOT / "app.py", "--no-browser", "--port", "0"]
    with subprocess.Popen(command, env=env, stdout=subprocess.DEVNULL) as first:
        while first.poll() is None and not any(tmp_path.iterdir()):
            time.sleep(0.005)
        first.kill()
    half_written = next(tmp_path.iterdir())
    half_written.write_bytes(half_written.read_bytes()[:100])
    with serving(env=env) as second:
        request = urllib.request.Request(
            f"{second.url}metodos", b'{"model": "logistic"}', {"Content-Type": "application/json"}
        )
        with urllib.request.urlopen(request) as answer:
            assert json.load(answer)["rows"][-1][1] == pytest.approx(logistic_at(30, 0.5), rel=1e-6)
