"""Lessons, and the QR code of the address that students open."""

from __future__ import annotations

import io
import re

import segno
from flask import Blueprint, Response, abort, current_app, request

from web.content import Content
from web.lesson_format import checked_lesson
from web.requests.exchange import answer, language, prefer_language
from web.teaching import lesson_json, lessons

blueprint = Blueprint("classroom", __name__)

_THIS_COMPUTER = re.compile(r"(localhost|127\.[\d.]+|0\.0\.0\.0|\[::1?\]|)(:\d+)?$", re.IGNORECASE)
_LONGEST_ADDRESS = 500


def content() -> Content:
    found: Content = current_app.config.get("CONTENT") or Content()
    return found


def lesson_titles() -> list[dict[str, str]]:
    titles = {name: lesson["title"] for name, lesson in content().lessons.items()}
    titles |= {name: lesson["title"][language()] for name, lesson in lessons().items()}
    return [{"id": name, "title": title} for name, title in titles.items()]


def students_addresses() -> list[str]:
    """Those that our own server found. Under another, the one in use if it is not local."""
    found: list[str] = current_app.config["CLASSROOM_URLS"]
    in_use = request.url_root
    if found or _THIS_COMPUTER.match(request.host) or len(in_use) > _LONGEST_ADDRESS:
        return found
    return [in_use]


@blueprint.get("/lecciones")
def listing() -> Response:
    return answer({"lessons": lesson_titles()})


@blueprint.get("/lecciones/<lesson_id>")
def lesson(lesson_id: str) -> Response:
    if own := content().lessons.get(lesson_id):
        return answer({"id": lesson_id, **own})
    return answer(lesson_json(lesson_id, language()))


@blueprint.post("/lecciones")
def check() -> Response:
    """A teacher's own lesson, if it is sound. Nothing is kept."""
    given = request.get_json(force=True, silent=True)
    prefer_language(given.get("lang") if isinstance(given, dict) else None)
    return answer(checked_lesson(given, language()))


@blueprint.get("/aula/<int:index>.svg")
def qr_code(index: int) -> Response:
    addresses = students_addresses()
    if index >= len(addresses):
        abort(404)
    picture = io.BytesIO()
    segno.make_qr(addresses[index]).save(picture, kind="svg", scale=10, light="#fff")
    return Response(picture.getvalue(), mimetype="image/svg+xml")
