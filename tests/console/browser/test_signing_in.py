"""A second factor and single sign-on, from the first click to the console."""

from playwright.sync_api import expect

from tests.console.browser.driver import PASSWORD
from tests.console.support import app_code

SUBMIT_TWICE = """form => {
    const sent = [];
    addEventListener("submit", event => sent.push(!event.defaultPrevented));
    form.requestSubmit();
    form.requestSubmit();
    return sent;
}"""


def test_a_second_factor_is_set_up_asked_for_and_reset(console, stranger):
    console.add_operator("careful")
    stranger.sign_in("careful", PASSWORD)
    stranger.follow("Your account")
    stranger.open("Set up")
    assert stranger.dialog.get_by_role("img").evaluate(
        "image => image.decode().then(() => image.naturalWidth)"
    )
    key = stranger.shown("key")
    stranger.fill(stranger.dialog, {"Code": app_code(key)})
    stranger.submit()
    recovery = stranger.shown("codes").split()
    stranger.done()

    for code in (app_code(key, 1), recovery[3]):
        stranger.press("Sign out", stranger.page)
        stranger.sign_in("careful", PASSWORD)
        stranger.fill(stranger.main, {"Code": code})
        # Twice, as a double click does. The second must not follow the first, which has spent the code.
        assert stranger.main.locator("form").evaluate(SUBMIT_TWICE) == [True, False]
        expect(stranger.main).to_contain_text("at a glance")

    console.visit("operators/")
    console.follow("careful")
    console.do("Reset second factor")
    stranger.sign_in("careful", PASSWORD)
    expect(stranger.main).to_contain_text("at a glance")


def test_single_sign_on_admits_those_added_and_those_with_the_claim(console, stranger, provider):
    def sign_on(subject, **claims):
        stranger.visit("games/")
        stranger.follow("Continue with single sign-on")
        stranger.page.get_by_placeholder("sub").fill(provider.account(subject, **claims))
        stranger.press("Authorize", stranger.main)

    stranger.origins.append(provider.url)
    sam = {"email": "sam@example.com", "email_verified": True}
    sign_on("sam", **sam)
    expect(stranger.main.get_by_role("alert")).to_contain_text("No owner has added this account")

    console.visit("operators/")
    console.do(
        "Add operator", {"Username": "sam", "Email address": "sam@example.com", "Owner: everything": True}
    )
    for subject, claims, who in [
        ("sam", sam, "samOwner"),
        ("7", {"preferred_username": "kit", "groups": ["ops"]}, "kitViewer"),
    ]:
        sign_on(subject, **claims)
        assert stranger.page.url.endswith("/console/games/")
        expect(stranger.page.locator(".who")).to_contain_text(who)
        stranger.press("Sign out", stranger.page)
    # The provider has no icon.
    stranger.complaints[:] = [line for line in stranger.complaints if "404" not in line]
