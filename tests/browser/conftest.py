import pytest
from playwright.sync_api import expect, sync_playwright

from scripts.chromium import launch
from scripts.serving import serving
from tests.browser.simulator import Simulator

expect.set_options(timeout=20_000)


@pytest.fixture(scope="session")
def site(private_cache):
    with serving() as server:
        yield server.url


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        chromium = launch(playwright)
        yield chromium
        chromium.close()


@pytest.fixture
def visit(browser, site):
    """Opens the page. A script error, or a request that leaves the server, fails the test."""
    contexts, faults = [], []

    def open_page(model="sis", locale="en-GB", size=(1366, 768), url=None, **options):
        viewport = {"width": size[0], "height": size[1]}
        contexts.append(browser.new_context(viewport=viewport, locale=locale, **options))
        page = contexts[-1].new_page()
        page.set_default_timeout(20_000)
        page.on("pageerror", lambda error: faults.append(error.stack or error.message))
        local = ("http://127.0.0.1:", "blob:", "data:", "file:")
        page.on("request", lambda r: r.url.startswith(local) or faults.append(r.url))
        page.goto(url or f"{site}?model={model}")
        page.wait_for_selector("#plot .main-svg")
        return Simulator(page)

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture(scope="session")
def module(browser, site):
    """Calls a function of a module under static/js that needs no page."""
    page = browser.new_page()
    page.goto(f"{site}modelos")
    script = "async ([url, name, args]) => (await import(url))[name](...args)"
    yield lambda path, name, *args: page.evaluate(script, [f"/static/js/{path}", name, args])
    page.close()


@pytest.fixture
def live(visit, client, tmp_path):
    """Exports a live file, and opens it from the disk with no network."""

    def open_file(look=None, **request):
        answer = client.post("/exportar", json={"format": "live", "lang": "en", **request})
        assert answer.status_code == 200, answer.text
        path = tmp_path / f"{len([*tmp_path.iterdir()])}.html"
        path.write_bytes(answer.data)
        return visit(url=path.as_uri(), offline=True, **(look or {}))

    return open_file
