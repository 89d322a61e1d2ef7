"""The example, played by several guests at once in Chromium. Every name and message is markup."""

import re

import pytest
from playwright.sync_api import expect

from deployment.clan_hall.game import GAME_ID
from tests.console.browser.conftest import new_context

ADA, BO, CY = "<b>Ada</b>", "<img src=x onerror=alert(1)>", "Cy</li><script>alert(2)</script>"
CLAN, MOTTO, HELLO = "<i>Otters</i> & co", "<u>Swim</u>", "</bdi><img src=x onerror=alert(3)> &amp;"


class Guest:
    def __init__(self, context, url, name):
        self.page, self.url, self.complaints = context.new_page(), url, []
        self.page.on("pageerror", lambda error: self.complaints.append(str(error)))
        self.page.on("dialog", lambda alert: (self.complaints.append(alert.message), alert.dismiss()))
        self.page.goto(url)
        self.page.get_by_label("Your name").fill(name)
        self.press("Enter")
        self.sees("live", "#status")

    def press(self, button, beside=None, within="body"):
        place = self.page.locator(within)
        place = place.get_by_role("listitem").filter(has_text=beside) if beside else place
        place.get_by_role("button", name=button, exact=True).click()

    def choose(self, choice, member):
        self.press("More", member, "#members")
        self.press(choice, within="#menu")

    def say(self, text):
        self.page.get_by_label("Message", exact=True).fill(text)
        self.press("Send")

    def sees(self, text, selector):
        expect(self.page.locator(selector)).to_contain_text(text)
        expect(self.page.locator(selector)).to_be_visible()

    def is_offered(self, member):
        self.press("More", member, "#members")
        self.sees(member, "#menu")
        choices = self.page.locator("#menu button").all_inner_texts()
        self.press("Cancel")
        return choices


@pytest.fixture
def tabs(browser):
    with new_context(browser) as context:
        yield context


@pytest.fixture
def phone(browser):
    with new_context(browser, viewport={"width": 360, "height": 700}) as context:
        yield context


def test_guests_run_a_clan_and_only_with_the_flag(deployment, tabs, phone):
    server = deployment.serve("--demo", RATE_LIMIT_PER_MINUTE=600)
    url = re.search(r"The clan hall is at (\S+)", server.output)[1]
    ada, bo, cy = Guest(tabs, url, ADA), Guest(tabs, url, BO), Guest(phone, url, CY)

    founding = ada.page.get_by_role("form", name="Found a clan")
    founding.get_by_label("Name").fill("Night \N{CYRILLIC CAPITAL LETTER O}tters")
    ada.press("Found the clan")
    ada.sees("looks just like it", "#toast")
    founding.get_by_label("Name").fill(CLAN)
    founding.get_by_label("Motto").fill(MOTTO)
    founding.get_by_label("Newcomers must apply").check()
    ada.press("Found the clan")
    ada.sees(CLAN + MOTTO, "#clan")

    bo.page.get_by_label("Search for a clan").fill("& co")
    bo.press("Apply", CLAN)
    ada.press("Approve", BO)
    bo.sees(f"{ADA}Leader · online", "#members")
    ada.page.get_by_label("Invite a player").fill("cy<")
    ada.press("Invite", CY)
    cy.press("Accept", CLAN)
    cy.sees(CLAN, "#ranking .mine")

    bo.say(HELLO)
    for guest in ada, bo, cy:
        guest.sees(HELLO, "#messages")
    cy.say("A grue!")
    cy.sees("not allowed here", "#toast")
    cy.press("More", HELLO, "#messages")
    cy.press("Report the message")
    cy.sees("Reported", "#toast")
    (report,) = server.admin.get(f"/v1/admin/games/{GAME_ID}/reports").ok()["items"]
    assert report["evidence"]["message"]["text"] == HELLO

    assert bo.is_offered(CY) == ["Report this name", "Cancel"]
    expect(bo.page.get_by_label("Invite a player")).to_be_hidden()
    ada.choose("Promote to Officer", BO)
    bo.sees("#officers", "#channels")
    assert bo.is_offered(ADA) == ["Report this name", "Cancel"]
    bo.choose("Mute for 10 minutes", CY)
    expect(cy.page.get_by_placeholder("You are muted")).to_be_disabled()
    assert cy.page.evaluate("document.documentElement.scrollWidth") == 360
    for guest in ada, bo, cy:
        expect(guest.page.locator("body :is(img, script, i, u), bdi b")).to_have_count(0)

    cy.page.goto("about:blank")
    bo.choose("Kick", CY)
    ada.sees(f"{CY} was kicked", "#news")
    cy.page.goto(url)
    cy.sees("You were kicked from the clan.While you were away", "#news")
    cy.press("Join", "Night Otters")
    cy.sees("Welcome!", "#messages")
    expect(ada.page.locator("#ranking .mine small")).not_to_have_text("0")

    server.stop()
    server = deployment.serve("--demo", PORT=server.port)
    bo.say("Back again")
    ada.sees("Back again", "#messages")
    assert [ada.complaints, bo.complaints, cy.complaints] == [[], [], []]

    ban = {"userId": report["evidence"]["message"]["userId"]}
    key = server.admin.post(f"/v1/admin/games/{GAME_ID}/api-keys").ok()["key"]
    server.api(key).post("/v1/bans", ban).ok()
    bo.sees("You are banned.", "#halted")
    with bo.page.expect_response("**/sign-in"):
        bo.press("Try again")
    bo.sees("You are banned.", "#halted")

    server.stop()
    server = deployment.serve()
    anonymous = server.api()
    assert [anonymous.get(path).status for path in ("/demo", "/demo/", "/demo/main.js")] == [404] * 3
    for game in server.admin.get("/v1/admin/games").ok()["items"]:
        refusal = anonymous.post(f"/v1/games/{game['id']}/sign-in", {"guestSecret": "x" * 32})
        assert refusal.body["reason"] == "guests_off"
