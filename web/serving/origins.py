"""Keeps other web sites from using the server through a visitor's browser."""

from __future__ import annotations

import functools
import io
import ipaddress
import os
from collections.abc import Iterable
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Flask

from models.errors import Refusal
from web.requests.exchange import MAX_BODY_BYTES, is_form, refuse

_ORIGINAL_ROUTES = ("/metodos", "/grafica")


def _name_in(address: str) -> str:
    try:
        return (urlsplit(address).hostname or "").rstrip(".")
    except ValueError:
        return ""


def is_loopback(name: str) -> bool:
    try:
        return ipaddress.ip_address(name).is_loopback
    except ValueError:
        return name == "localhost" or name.endswith(".localhost")


def _is_foreign(environ: WSGIEnvironment, trusted: set[str]) -> bool:
    """Browsers say where a POST comes from, and scripts say nothing."""
    origin, site = environ.get("HTTP_ORIGIN"), environ.get("HTTP_SEC_FETCH_SITE")
    if site in ("same-origin", "none") or _name_in(origin or "") in trusted:
        return False
    own = environ.get("HTTP_HOST", "").lower()
    return site is not None or (origin is not None and origin.lower().partition("://")[2] != own)


def _is_original_form(app: Flask, environ: WSGIEnvironment) -> bool:
    """Other sites may post it. The body is put back for the route to read."""
    if environ.get("PATH_INFO") not in _ORIGINAL_ROUTES:
        return False
    body = environ["wsgi.input"].read()
    environ["wsgi.input"] = io.BytesIO(body)
    with app.request_context(environ | {"wsgi.input": io.BytesIO(body)}):
        return len(body) <= MAX_BODY_BYTES and is_form()


def guard(app: Flask, local: bool) -> None:
    """A `local` server answers only to this computer's own names. Another site could otherwise
    point a name of its own at 127.0.0.1, and be taken for the page."""
    trusted = {name.strip() for name in os.environ.get("DINAPOB_HOSTS", "").lower().split(",")}
    trusted -= {""}
    inner = app.wsgi_app

    @functools.lru_cache(maxsize=16)
    def is_ours(host: str) -> bool:
        name = _name_in(f"//{host}")
        return not local or is_loopback(name) or name in {*trusted, "0.0.0.0"}

    def guarded(environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        host, posted = environ.get("HTTP_HOST") or "localhost", environ["REQUEST_METHOD"] == "POST"
        if not is_ours(host):
            refusal = Refusal("foreign_host", text=host)
        elif posted and _is_foreign(environ, trusted) and not _is_original_form(app, environ):
            refusal = Refusal("foreign_site")
        else:
            return inner(environ, start)
        with app.request_context(environ):
            return refuse(refusal, 403)(environ, start)

    app.wsgi_app = guarded  # type: ignore[method-assign,assignment]
