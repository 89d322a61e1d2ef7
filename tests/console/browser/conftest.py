"""Real Chromium against a real `junjo serve`. A console error or an outside request fails the test."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.console.browser.driver import PASSWORD, Console
from tests.console.provider import Provider
from tests.support.servers import Deployment

# Only a test that is lost waits this long.
PATIENCE_MS = 30_000
# Without a graphics card, Chromium would imitate one at several times the cost.
CHROMIUM_FLAGS = ["--disable-gpu", "--disable-software-rasterizer", "--in-process-gpu"]
# The headless shell is the same engine without the browser's own interface, at half the cost.
CHROMIUM_NAMES = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]


@pytest.fixture(scope="package")
def chromium():
    names = [os.environ.get("CHROMIUM", ""), *CHROMIUM_NAMES]
    if found := next(filter(None, map(shutil.which, names)), None):
        return found
    message = "the console's browser tests need Chromium: put `chromium` on PATH, or its path in CHROMIUM"
    return (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(message)


@pytest.fixture(scope="package")
def provider():
    with Provider() as provider:
        yield provider


@pytest.fixture(scope="package")
def server(chromium, provider, tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("console"), migrated=True) as deployment:
        yield deployment.serve(
            JUNJO_ADMIN_PASSWORD=PASSWORD,
            WEBHOOK_ALLOW_PRIVATE_HOSTS=1,
            JUNJO_EXTRA_APPS="tests.console.studio",
            JUNJO_OIDC_ISSUER=provider.url,
            JUNJO_OIDC_CLIENT_ID="junjo",
            JUNJO_OIDC_CLIENT_SECRET="a secret",
            JUNJO_OIDC_CLAIM="groups=ops",
        )


@pytest.fixture(scope="package")
def browser(chromium):
    """Playwright keeps an event loop running in this thread, under which Django refuses to query."""
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)


def new_context(browser, **options):
    """Each is kept for all the tests, so that the scripts and fonts are fetched once."""
    context = browser.new_context(permissions=["clipboard-read", "clipboard-write"], **options)
    context.set_default_timeout(PATIENCE_MS)
    return context


@pytest.fixture(scope="package")
def context(browser):
    return new_context(browser)


@pytest.fixture(scope="package")
def context_in_tokyo(browser):
    return new_context(browser, timezone_id="Asia/Tokyo")


@pytest.fixture
def console(context, server):
    """Signed in as the first owner."""
    with Console(context.new_page(), server.url) as console:
        if not context.cookies():
            console.sign_in("admin", PASSWORD)
        yield console


@pytest.fixture
def stranger(context_in_tokyo, server):
    """Not signed in, and nine hours ahead of UTC."""
    context_in_tokyo.clear_cookies()
    with Console(context_in_tokyo.new_page(), server.url) as console:
        yield console


@pytest.fixture
def game(server):
    """The API of a new game, through which a test sets things up and checks what the console did."""
    return server.new_game()


@pytest.fixture
def moderator(console, stranger, game):
    """Signed in as a new moderator of the test's game alone."""
    name = f"mod-{game.game_id[-12:]}"
    console.add_operator(name, role="moderator", game=game.game_id)
    stranger.sign_in(name, PASSWORD)
    return stranger
