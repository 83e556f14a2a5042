"""Serves the application with waitress, and opens the browser."""

from __future__ import annotations

import errno
import gc
import logging
import os
import re
import socket
import sys
import threading
import time
import webbrowser
from collections.abc import Callable

import ifaddr
import waitress
from flask import Flask

from models.catalog import catalog
from models.model import Model
from solvers.codegen.run_source import march_kernel
from solvers.tableaux import EULER, RK4
from web.requests.exchange import MAX_BODY_BYTES
from web.serving.connections import most_connections, tend_connections
from web.serving.origins import guard, is_loopback
from web.serving.reception import THREADS, Reception
from web.wording import say

DEFAULT_PORT = 8050  # Flask's usual 5000 is taken by AirPlay on macOS
_VIRTUAL = re.compile("docker|veth|virtual|vmware|vbox|virbr|^br-|tun|tap|vpn", re.IGNORECASE)
_SECONDS_FOR_THE_COMPILER = 8.0  # needed only while the cache is empty


def _listen(host: str, port: int) -> socket.socket:
    """Binds here and not in waitress, whose SO_REUSEADDR would let Windows share a busy port."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    listener = socket.socket(family, socket.SOCK_STREAM)
    try:
        if os.name == "posix":
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        if host == "::":  # every address, as with 0.0.0.0: students are given the IPv4 ones
            listener.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 0)
        listener.bind((host, port))
        listener.listen(1024)
    except OSError:
        listener.close()
        raise
    return listener


def _url(host: str, port: int) -> str:
    return f"http://{f'[{host}]' if ':' in host else host}:{port}/"


def network_addresses() -> list[str]:
    """This computer's IPv4 addresses, those of virtual adapters last."""
    found = [
        (_VIRTUAL.search(adapter.nice_name) is not None, address.ip)
        for adapter in ifaddr.get_adapters()
        for address in adapter.ips
        if isinstance(address.ip, str) and not address.ip.startswith(("127.", "169.254."))
    ]
    return [address for _, address in sorted(found, key=lambda item: item[0])]


def ready_for_a_class(create_app: Callable[[], Flask]) -> Flask:
    """Makes the application while a second core compiles the catalogue. A class that met the
    interpreted path would slow the compiler down, so it is given a moment to finish."""
    # A slider's request takes the GIL several times, each by default 5 ms behind a slow model's.
    sys.setswitchinterval(0.0005)
    reception = Reception()
    models = [entry.model for entry in catalog().values() if isinstance(entry.model, Model)]
    kernels = [march_kernel(model, EULER if model.discrete else RK4)[0] for model in models]
    for kernel in kernels:
        kernel.order()
    app = create_app()
    reception.install(app)
    ready = threading.Thread(target=reception.wait_until_ready, daemon=True)
    ready.start()
    end = time.monotonic() + _SECONDS_FOR_THE_COMPILER
    for kernel in kernels:
        kernel.compiled(wait=max(0.0, end - time.monotonic()))
    ready.join(max(0.0, end - time.monotonic()))
    gc.freeze()  # a full collection of what is loaded by now would stop every slider at once
    return app


def serve(
    app: Flask | Callable[[], Flask], host: str, port: int, open_browser: bool, language: str
) -> int:
    """`app` may be a function that makes it, which is called once the port is known to be free."""
    try:
        listener = _listen(host, port)
    except OSError as error:
        key = "port_busy" if error.errno == errno.EADDRINUSE else "cannot_listen"
        values = {"host": host, "port": str(port), "other": str(port % 65535 + 1)}
        print(say("terminal", key, language, reason=error.strerror, **values), file=sys.stderr)
        return 1
    shown = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    port = listener.getsockname()[1]
    url = _url(shown, port)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is normal
    app = app if isinstance(app, Flask) else app()
    guard(app, is_loopback(host))
    connections = most_connections()
    server = waitress.create_server(
        app,
        sockets=[listener],
        threads=THREADS,
        connection_limit=connections,
        asyncore_use_poll=True,  # where there is one; `select` stops at 1024 files
        channel_timeout=30,
        max_request_body_size=20 * MAX_BODY_BYTES,
        ident="Dinapob",
    )
    tend_connections(server, connections)
    print(say("terminal", "serving", language, url=url), flush=True)
    if not is_loopback(host):
        hosts = network_addresses() if host in ("0.0.0.0", "::") else [shown]
        app.config["CLASSROOM_URLS"] = urls = [_url(name, port) for name in hosts]
        lines = [say("terminal", "students", language, url=address) for address in urls]
        print("\n".join(lines) or say("terminal", "no_network", language), flush=True)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    server.run()  # returns on Ctrl+C
    return 0
