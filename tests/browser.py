"""A real browser for the tests of reports. conftest.py makes these fixtures known."""

import shutil

import pytest


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not path:
        pytest.skip("there is no chromium on PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def open_page(browser):
    """Opens a report's file. Whatever the test does there, the page may not complain or fetch anything."""
    page, trouble = browser.new_page(offline=True), []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("request", lambda r: r.is_navigation_request() or r.url[:5] == "data:" or trouble.append(r.url))

    def opened(path):
        page.goto(path.absolute().as_uri())
        if page.locator("figure.chart").count():
            page.wait_for_selector("body.ready")
        return page

    yield opened
    page.close()
    assert trouble == []


def rows_of(table):
    """The text of each cell of a table on a page."""
    return table.evaluate("table => [...table.rows].map(row => [...row.cells].map(cell => cell.innerText))")


def printed_width(page):
    """How wide the page is when it is printed. An A4 sheet has 695 pixels within its margins."""
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 695, "height": 1000})
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    return page.evaluate("document.documentElement.scrollWidth")
