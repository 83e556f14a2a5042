"""The catalogue and the lessons as a static site: a live page for each, and one copy of the
libraries."""

from __future__ import annotations

from pathlib import Path

from models.catalog import catalog
from web.answers.describe import brief
from web.content import Content
from web.live import bundle
from web.live.page import live_page, templates
from web.requests.encoding import Json
from web.requests.schemas import ExportRequest, validated
from web.teaching import lessons
from web.wording import messages

_ASSETS = "assets/"


def _pages(content: Content, language: str) -> list[Json]:
    words = messages("page", language)
    every: dict[str, tuple[object, str]] = {
        name: (name, own["title"][language]) for name, own in lessons().items()
    }
    every |= {f"own-{n}": (own, own["title"]) for n, own in enumerate(content.lessons.values(), 1)}
    pages = [
        {
            "file": f"lesson-{name}",
            "title": title,
            "family_title": words["lessons"],
            "asked": {"lesson": given},
        }
        for name, (given, title) in every.items()
    ]
    pages += [
        brief(x, language) | {"file": name, "asked": {"model": name}}
        for name, x in catalog().items()
    ]
    return pages + [
        {
            "file": f"own-{n}",
            "title": own["title"],
            "family_title": words["own_models"],
            "asked": {"source": own["source"]},
        }
        for n, own in enumerate(content.models, 1)
    ]


def write_site(folder: Path, content: Content, language: str) -> Path:
    """Returns its first page."""
    (folder / _ASSETS).mkdir(parents=True, exist_ok=True)
    pages = _pages(content, language)
    index = templates().get_template("site.html")
    files = {
        f"{_ASSETS}page.css": bundle.styles(),
        f"{_ASSETS}libraries.js": bundle.libraries(),
        f"{_ASSETS}page.js": bundle.modules("live/main.js"),
        "index.html": index.render(
            lang=language, words=messages("page", language), pages=pages, assets=_ASSETS
        ),
    }
    for page in pages:
        asked = validated(ExportRequest, page["asked"])
        files[f"{page['file']}.html"] = live_page(asked, language, _ASSETS)[1]
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "index.html"
