"""The real server, with its back rooms."""

import functools
import gzip
import http.client
import json
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from scripts.serving import ROOT, serving
from solvers.runtime.worker import killed_after

linux = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc, or uses ulimit")
SIR = {"model": "sir", "lang": "en"}
FORM = "application/x-www-form-urlencoded"


@pytest.fixture(scope="module")
def server(private_cache):
    with serving(env={**os.environ, "DINAPOB_HOSTS": "School.example"}) as started:
        yield started


def connect(server):
    return http.client.HTTPConnection(urlsplit(server.url).netloc, timeout=20)


def send(server, route, body=None, **headers):
    data = body if body is None or isinstance(body, str) else json.dumps(body)
    headers = {"Content_Type": "application/json", **headers}
    connection = connect(server)
    try:
        named = {key.replace("_", "-"): value for key, value in headers.items()}
        connection.request("GET" if body is None else "POST", route, data, named)
        response = connection.getresponse()
        return response.status, response.read(), response.headers
    finally:
        connection.close()


def family(pid):
    """The living descendants' ids, and their command lines."""
    found = {}
    for child in " ".join(map(text_of, Path(f"/proc/{pid}/task").glob("*/children"))).split():
        found |= {int(child): text_of(Path(f"/proc/{child}/cmdline")), **family(child)}
    return found


def text_of(path):
    try:
        return path.read_text()
    except OSError:
        return ""


def until(test):
    for _ in range(2000):
        if found := test():
            return found
        time.sleep(0.01)
    raise AssertionError("it never came true")


def typed(number):
    return f"par b=0.5, g=0.1\ninit S=99, I=1\nS -> I : b*S*I/100\nI -> : {number}*g*I\ninfected I"


@pytest.mark.parametrize(
    ("route", "body"),
    [
        ("/analisis", {**SIR, "detail": "brief"}),
        ("/analisis?lang=en", {"model": "nothing"}),
        ("/analisis", "[not JSON"),
        ("/fase", SIR),
        ("/exportar", SIR),
        ("/datos", "t,I\n0,1\n1,2\n"),
    ],
)
def test_a_back_room_answers_as_the_application_does(server, client, route, body):
    data = body if isinstance(body, str) else json.dumps(body)
    own = client.post(route, data=data, content_type="application/json")
    status, content, headers = send(server, route, body)
    assert (status, content) == (own.status_code, own.data)
    assert set(own.headers) <= set(headers.items())
    _, packed, headers = send(server, route, body, Accept_Encoding="gzip")
    assert (gzip.decompress(packed) if headers["Content-Encoding"] else packed) == own.data


def test_each_of_a_class_gets_their_own_sentence(server):
    def r0(number):
        return json.loads(
            send(server, "/analisis", {"source": typed(number), "detail": "brief"})[1]
        )

    with ThreadPoolExecutor(30) as pool:
        found = [answer["r0"] for answer in pool.map(r0, range(1, 31))]
    assert found == pytest.approx([5 / number for number in range(1, 31)])


@linux
def test_stuck_calculations_hold_up_no_plot_and_a_dead_room_is_replaced(server):
    assert send(server, "/fase", SIR)[0] == 200
    rooms = [pid for pid, command in family(server.process.pid).items() if "backroom" in command]
    assert len(rooms) == 2
    brief = {**SIR, "detail": "brief"}
    with ThreadPoolExecutor(24) as pool:
        try:
            for pid in rooms:
                os.kill(pid, signal.SIGSTOP)
            stuck = [pool.submit(send, server, "/analisis", body) for body in [SIR, brief] * 12]
            time.sleep(1)
            assert send(server, "/grafica", SIR)[0] == 200
            assert send(server, "/analisis", {**brief, "if_idle": True})[:2] == (200, b"null")
            assert not any(one.done() for one in stuck)
        finally:
            for pid in rooms:
                os.kill(pid, signal.SIGKILL)
        ends = {(one.result()[0], one.result()[2]["Retry-After"]) for one in stuck}
        assert ends - {(200, None)} == {(503, "2")}  # those still in line reach the new room
    assert b"sentence" in send(server, "/analisis", {**brief, "if_idle": True})[1]


@linux
def test_no_process_outlives_a_killed_server():
    with serving() as server, ThreadPoolExecutor(1) as pool:
        pool.submit(send, server, "/analisis", {"source": typed(1)})
        until(lambda: "algebra" in str(family(server.process.pid)))
        every = family(server.process.pid)
        server.process.kill()
        until(lambda: not any(text_of(Path(f"/proc/{pid}/cmdline")) for pid in every))


@linux
def test_ctrl_c_while_the_back_rooms_start_is_quiet():
    command = [sys.executable, ROOT / "app.py", "--no-browser", "--port", "0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    heed = functools.partial(
        signal.signal, signal.SIGINT, signal.SIG_DFL
    )  # a shell's `&` ignores it
    with subprocess.Popen(command, process_group=0, preexec_fn=heed, **pipes) as process:
        process.stdout.readline()
        groups = {
            os.getpgid(pid) for pid, line in family(process.pid).items() if "backroom" in line
        }
        time.sleep(0.2)
        os.killpg(process.pid, signal.SIGINT)
        with killed_after(process, 60):
            assert (process.communicate()[1], process.wait()) == (b"", 0)
    assert process.pid not in groups


@pytest.mark.parametrize(
    ("headers", "code"),
    [
        ({"Host": "other.example:8050"}, "foreign_host"),
        ({"Host": "127.0.0.1.other.example"}, "foreign_host"),
        ({"Origin": "http://other.example"}, "foreign_site"),
        ({"Origin": "null", "Content_Type": "text/plain"}, "foreign_site"),
        ({"Origin": "http://127.0.0.1:1", "Content_Type": FORM}, "foreign_site"),
        ({"Sec_Fetch_Site": "cross-site"}, "foreign_site"),
        ({}, None),
        ({"Host": "localhost:9", "Origin": "http://localhost:9"}, None),
        ({"Host": "[::1]:9"}, None),
        ({"Origin": "https://proxy.example", "Sec_Fetch_Site": "same-origin"}, None),
        ({"Host": "school.example", "Origin": "https://school.example"}, None),
    ],
)
@pytest.mark.parametrize("route", ["/metodos", "/analisis"])
def test_other_names_and_sites_are_refused(server, route, headers, code):
    status, content, _ = send(server, route, SIR, **headers)
    assert (status, json.loads(content).get("error", {}).get("code")) == (
        403 if code else 200,
        code,
    )


def test_the_original_form_may_come_from_another_site(server, client):
    own = client.post("/metodos", data="a=1", content_type=FORM)
    found = send(server, "/metodos", "a=1", Origin="http://other.example", Content_Type=FORM)
    assert found[:2] == (own.status_code, own.data)


def test_under_another_server_any_name_is_answered(client):
    headers = {"Host": "inner:8000", "Origin": "https://school.example"}
    assert client.post("/metodos", json=SIR, headers=headers).status_code == 200


@linux
@pytest.mark.parametrize("limit", ["-n", "-Sn"])
def test_a_hundred_browsers_are_served_with_few_files(limit):
    command = ["sh", "-c", f'ulimit {limit} 256; exec "$@"', "sh", sys.executable, ROOT / "app.py"]
    with serving(command) as server:
        kept = [connect(server) for _ in range(600)]
        try:
            for connection in kept:
                connection.request("GET", "/static/favicon.svg")
                response = connection.getresponse()
                assert (response.status, response.read()[:4]) == (200, b"<svg")
        finally:
            for connection in kept:
                connection.close()


def test_every_address_includes_those_of_ipv4():
    from web.serving.server import _listen

    if not socket.has_dualstack_ipv6():
        pytest.skip("there is no IPv6 here")
    with _listen("::", 0) as listener:
        assert listener.getsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY) == 0


def test_a_busy_port_is_reported_before_any_work(capsys):
    from web.serving.server import serve

    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert serve(pytest.fail, "127.0.0.1", taken.getsockname()[1], False, "en") == 1
    assert "--port" in capsys.readouterr().err


@pytest.mark.parametrize("encoding", ["cp850", "ascii"])
@pytest.mark.parametrize("arguments", [["--help"], ["run", "--help"]])
def test_help_on_a_console_with_few_letters(encoding, arguments):
    env = {**os.environ, "PYTHONIOENCODING": encoding, "LC_ALL": "es_ES"}
    done = subprocess.run(
        [sys.executable, ROOT / "app.py", *arguments], env=env, capture_output=True
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"dinapob" in done.stdout
