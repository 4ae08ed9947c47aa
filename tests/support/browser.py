"""A real browser. A test's pages must raise no script error, and break no security policy."""

import os
import shutil

import pytest

from tests.support.fixtures import PASSWORD

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def launch(playwright):
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)
    assert path, "Chromium is not installed. Run `make install`, or set CHROMIUM to its path."
    return playwright.chromium.launch(executable_path=path, args=_QUIET)


@pytest.fixture
def browser(monkeypatch):
    from playwright.sync_api import expect, sync_playwright

    # Playwright runs an event loop in this thread, which Django takes for asynchronous code.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        chromium = launch(playwright)
        yield chromium
        chromium.close()


@pytest.fixture
def new_page(browser):
    """`new_page(address)`: a page at laptop size, in a browser of nobody's."""
    errors = []

    def note(message):
        if "Content Security Policy" in message.text:
            errors.append(message.text)

    def open_page(address):
        context = browser.new_context(base_url=address, viewport={"width": 1280, "height": 800})
        page = context.new_page()
        page.on("pageerror", errors.append)
        page.on("console", note)
        return page

    yield open_page
    assert not errors


def enter_password(page, username, password=PASSWORD):
    page.goto("/")
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()


@pytest.fixture
def open_site(new_page):
    """`open_site(address, username, password)`: a signed-in page."""

    def open_page(address, username, password=PASSWORD):
        page = new_page(address)
        enter_password(page, username, password)
        page.get_by_role("button", name="Sign out").wait_for()
        return page

    return open_page


@pytest.fixture
def visit(live_server, person, open_site):
    """`visit("fr-analyst")`: that user's page, on a server over the test's database."""
    return lambda username: open_site(live_server.url, person(username).username)
