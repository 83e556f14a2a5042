"""Renders a page with the words and the data that its scripts start from."""

from __future__ import annotations

from collections.abc import Mapping

from flask import Response, make_response, render_template

from web.requests.encoding import script_json
from web.requests.exchange import language
from web.routes.assets import assets_folder
from web.wording import messages


def render_page(template: str, boot: Mapping[str, object], **context: object) -> Response:
    lang = language()
    words = messages("page", lang)
    data = script_json({"lang": lang, "words": words, **boot})
    response = make_response(
        render_template(
            template, lang=lang, words=words, boot=data, assets=assets_folder(), **context
        )
    )
    response.vary.update(("Accept-Language", "Cookie"))
    return response
