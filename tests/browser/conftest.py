"""A real browser. The `serve` fixture of the parent folder gives it a real service to talk to."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser import chromium

PATIENCE_MS = 90_000  # a recommendation's checks share two cores with other tests


@pytest.fixture(scope="module")  # while Playwright runs it owns the thread's event loop, which other tests need
def browser():
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser, _ = chromium.launch(playwright)
        yield browser
        browser.close()


@pytest.fixture
def console_errors():
    """The page's errors so far. The browser logs one for each refused request: a test that expects it clears it."""
    return []


@pytest.fixture
def page(browser, serve, console_errors):
    """Fails the test on any console error or uncaught exception. It asks for `serve` so as to close before it."""
    # With no motion, nothing is judged or clicked while it is fading.
    context = browser.new_context(
        viewport={"width": 1440, "height": 900}, locale="en-US", timezone_id="UTC", reduced_motion="reduce"
    )
    context.set_default_timeout(PATIENCE_MS)

    def note(message):
        if message.type == "error":
            console_errors.append(f"{message.text} ({message.location['url']})")

    context.on("console", note)
    context.on("weberror", lambda uncaught: console_errors.append(str(uncaught.error)))
    yield context.new_page()
    context.close()
    assert console_errors == []
