"""Serves the application with waitress, and opens the browser."""

from __future__ import annotations

import errno
import logging
import os
import socket
import sys
import threading
import webbrowser

import waitress
from flask import Flask

from web.wording import say

DEFAULT_PORT = 8050  # Flask's usual 5000 is taken by AirPlay on macOS
_THREADS = 8


def _listen(host: str, port: int) -> socket.socket:
    """Binds here and not in waitress, whose SO_REUSEADDR would let Windows share a busy port."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    listener = socket.socket(family, socket.SOCK_STREAM)
    try:
        if os.name == "posix":
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((host, port))
        listener.listen(1024)
    except OSError:
        listener.close()
        raise
    return listener


def serve(app: Flask, host: str, port: int, open_browser: bool, language: str) -> int:
    try:
        listener = _listen(host, port)
    except OSError as error:
        key = "port_busy" if error.errno == errno.EADDRINUSE else "cannot_listen"
        values = {"host": host, "port": str(port), "other": str(port % 65535 + 1)}
        print(say("terminal", key, language, reason=error.strerror, **values), file=sys.stderr)
        return 1
    shown = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    url = f"http://{f'[{shown}]' if ':' in shown else shown}:{listener.getsockname()[1]}/"
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is normal
    # A slider's request takes the GIL several times, each by default 5 ms behind an analysis.
    sys.setswitchinterval(0.0005)
    server = waitress.create_server(app, sockets=[listener], threads=_THREADS, ident="Dinapob")
    print(say("terminal", "serving", language, url=url), flush=True)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    server.run()  # returns on Ctrl+C
    return 0
