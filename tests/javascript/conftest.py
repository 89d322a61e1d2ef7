from tests.console.browser.conftest import browser, chromium  # noqa: F401
