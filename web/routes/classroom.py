"""Lessons, and the QR code of the address that students open."""

from __future__ import annotations

import io

import segno
from flask import Blueprint, Response, abort, current_app

from web.exchange import answer, language
from web.teaching import lesson_json, lessons

blueprint = Blueprint("classroom", __name__)


def lesson_titles() -> list[dict[str, str]]:
    return [
        {"id": name, "title": lesson["title"][language()]} for name, lesson in lessons().items()
    ]


@blueprint.get("/lecciones")
def listing() -> Response:
    return answer({"lessons": lesson_titles()})


@blueprint.get("/lecciones/<lesson_id>")
def lesson(lesson_id: str) -> Response:
    return answer(lesson_json(lesson_id, language()))


@blueprint.get("/aula/<int:index>.svg")
def qr_code(index: int) -> Response:
    addresses = current_app.config["CLASSROOM_URLS"]
    if index >= len(addresses):
        abort(404)
    picture = io.BytesIO()
    segno.make_qr(addresses[index]).save(picture, kind="svg", scale=10, light="#fff")
    return Response(picture.getvalue(), mimetype="image/svg+xml")
