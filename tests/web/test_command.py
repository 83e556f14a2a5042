import os
import socket
import subprocess
import sys
import urllib.request

import pytest

from scripts.serving import serving
from tests.support import ROOT
from web import server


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


def test_the_browser_opens_at_the_served_address(client, monkeypatch):
    import queue
    from types import SimpleNamespace

    opened = queue.Queue()
    monkeypatch.setattr(server, "_compile_catalogue", lambda: None)
    monkeypatch.setattr(server.webbrowser, "open", opened.put)
    monkeypatch.setattr(
        server.waitress,
        "create_server",
        lambda _, sockets, **__: SimpleNamespace(run=sockets[0].close),
    )
    assert server.serve(client.application, "127.0.0.1", 0, True, "en") == 0
    assert opened.get(timeout=10).startswith("http://127.0.0.1:")
