"""axe-core on every screen and dialog, in both themes. They are found by following links."""

from pathlib import Path
from urllib.parse import urlsplit

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from django.urls import resolve
from playwright.sync_api import expect

from console.routes import ROUTES
from tests.console.browser.driver import PASSWORD
from tests.console.support import NEEDING_A_CODE, app_code
from tests.support.environment import POSTGRESQL_URL
from tests.support.providers import SHARED_SECRET
from tests.support.receivers import Receiver, reply
from tests.support.servers import wait_for
from tests.support.tokens import configure, player_of

pytestmark = pytest.mark.skipif(bool(POSTGRESQL_URL), reason="the pages are the same on either database")

NOT_SCREENS = {"recent", "permission-grant", "permission-revoke"} | {
    name for name in ROUTES if any(word in name for word in ("suggest", "export", "checkpoint"))
}
AUDIT = Path(__file__).with_name("audit.js").read_text()
# The elements of a dialog without their words. Many dialogs differ in nothing else.
SHAPE = """dialog => [...dialog.querySelectorAll("*")]
  .map((one) => [one.tagName, one.className, one.type, one.getAttributeNames(), !one.textContent.trim()])
  .join()"""
FAULTY = '<p style="color: #eee">Pale</p><p style="color: #222">Dim</p><button class="btn"></button>'
LINKS = """links => links.map((link) => [link.pathname + link.search, link.getAttribute("hx-get")])"""


class Auditor:
    def __init__(self, console):
        self.console, self.page, self.faults, self.seen = console, console.page, [], set()
        self.shapes = set()
        self.page.add_init_script(AXE_SCRIPT)

    def audit(self):
        expect(self.page.locator("body")).to_be_visible()
        self.faults += [f"{self.page.url}: {fault}" for fault in self.page.evaluate(AUDIT)]

    def crawl(self, *paths, dialogs=True):
        """These pages, and then one of each route to which anything leads."""
        waiting = [f"/console/{path}" for path in paths]
        self.seen |= set(map(route_of, waiting))
        while waiting:
            self.page.goto(self.console.origin + waiting.pop(0))
            self.audit()
            for address, opens in self.page.locator("a[href^='/console/']").evaluate_all(LINKS):
                if opens and dialogs:
                    self.audit_dialog(opens)
                elif not opens and self.is_new(address):
                    waiting.append(address)

    def is_new(self, address):
        is_new = route_of(address) not in self.seen | NOT_SCREENS
        self.seen.add(route_of(address))
        return is_new

    def audit_dialog(self, address):
        if not self.is_new(address):
            return
        self.page.evaluate("address => htmx.ajax('GET', address, '#dialog')", address)
        expect(self.console.dialog).to_be_visible()
        if (shape := self.console.dialog.evaluate(SHAPE)) not in self.shapes:
            self.shapes.add(shape)
            self.audit()
        inner = self.console.dialog.locator("a[hx-get]").evaluate_all(LINKS)
        for _, opens in inner:
            self.audit_dialog(opens)
        self.page.evaluate("document.querySelector('dialog').close()")


def route_of(address):
    return resolve(urlsplit(address).path).url_name


def fill_a_game(game, receiver):
    """Returns the addresses that no link of a first page leads to."""
    endpoint = receiver.subscribe(game, events=["member.joined"])
    game.put("/v1/kinds/guild", {"owned": True, "channels": {"general": {}}, "clients": {}}).ok()
    game.put("/v1/counters/gold", {"resets": "week"}).ok()
    parent, deleted = game.group(name="League"), game.group(name="Voles")
    group = game.group(creatorUserId="ada", acceptsRequests=True, maxMembers=2, metadata={"level": 1})
    path, until = f"/v1/groups/{group}", {"expiresAt": "2999-01-01T00:00:00Z"}
    role = game.role(group, "Scout", "map.read")
    member = game.member(group, "bob")["id"]
    game.invitation(group, roleId=role)
    configure(game, signIn={"ours": {"issuer": "studio", "audience": "game", "secret": SHARED_SECRET}}).ok()
    for user_id in ("ada", "bob", "cy", "dee"):
        player_of(game, user_id)
    for address, body in [
        (f"{path}/members/bob/roles/{role}", until),
        (f"{path}/members/bob/permissions/chat", {"grant": False, **until}),
        (f"{path}/members/cy/ban", {"reason": "Spam"}),
        (f"{path}/counters", {"add": {"gold": 5}}),
        (f"{path}/members/bob/counters", {"add": {"gold": 5}}),
        ("/v1/bans", {"userId": "cy"}),
    ]:
        game.post(address, body).ok()
    for text in ("Hello", "Go away"):
        message = game.acting_as("bob").post(f"{path}/channels/general/messages", {"text": text}).ok()
    for target in ({"messageId": message["id"]}, {"userId": "bob"}):
        game.acting_as("ada").post("/v1/reports", {"category": "abuse", **target}).ok()
    game.put("/v1/mutes/cy").ok()
    for user_id in ("ada", "bob", "cy", "dee"):
        game.patch(f"/v1/users/{user_id}/profile", {"displayName": user_id.title()}).ok()
    job = game.post("/v1/kinds/guild/apply").ok()["id"]
    game.patch(path, {"name": "Minks", "maxMembers": 3}).ok()
    game.post(f"{path}/join-requests", {"userId": "dee"}).ok()
    game.put(f"{path}/parent", {"parentGroupId": parent}).ok()
    game.put(f"{path}/relationships/{parent}", {"type": "ally"}).ok()
    game.delete(f"/v1/groups/{deleted}").ok()
    wait_for(lambda: game.get(f"/v1/webhooks/{endpoint}/deliveries?status=failed").ok()["items"])
    return [
        f"groups/{group}/?status=all&o=1",
        f"members/{member}/",
        f"groups/{deleted}/",
        f"policies/jobs/{job}/",
        f"games/{game.game_id}/tester/?user=bob&group={group}&permission=map.read",
    ]


@pytest.mark.timeout(900)
@pytest.mark.exhaustive
def test_every_screen_and_dialog(console, game):
    auditor = Auditor(console)
    console.add_operator("colleague")
    with Receiver(reply(400, b"No")) as receiver:
        auditor.crawl(*fill_a_game(game, receiver))
    game.delete(f"/v1/webhooks/{game.get('/v1/webhooks').ok()['items'][0]['id']}").ok()
    assert auditor.faults == []
    needs_more = NEEDING_A_CODE | {"operator-second-factor"}
    unseen = set(ROUTES) - auditor.seen - NOT_SCREENS - needs_more
    assert not unseen, f"No link led to {sorted(unseen)}. Make the rows that they need in fill_a_game."


def test_empty_screens_bulk_actions_errors_and_a_phone(console, game):
    auditor, group = Auditor(console), game.group()
    auditor.seen = set(ROUTES)
    of_game = [f"games/{game.game_id}/{page}/" for page in ("members", "bans", "rankings", "analytics")]
    auditor.crawl(*of_game, f"groups/{group}/counters/", "studio/prize/", "nowhere/", dialogs=False)
    console.complaints[:] = [line for line in console.complaints if "404" not in line]

    console.page.set_viewport_size({"width": 360, "height": 740})
    game.post(f"/v1/groups/{group}/members/bob/ban").ok()
    console.visit(f"groups/{group}/?status=all")
    for step in (
        lambda: console.main.get_by_label("Select record").check(),
        lambda: console.choose_action("Ban from the group"),
        lambda: console.refused({"Until (UTC)": "2001-01-01T00:00"}, "Must be in the future"),
        lambda: console.refused({"Until (UTC)": ""}, "Skipped"),
    ):
        step()
        auditor.audit()
    assert auditor.faults == []


def test_a_fault_is_found_in_either_theme_on_a_page_that_has_passed(console):
    auditor = Auditor(console)
    console.visit("account/")
    auditor.audit()
    assert auditor.faults == []
    console.main.evaluate("(main, html) => main.insertAdjacentHTML('beforeend', html)", FAULTY)
    auditor.audit()
    found = {fault.split(": ")[1] for fault in auditor.faults}
    assert found == {"button-name, light", "color-contrast, light", "color-contrast, dark"}


def test_the_ways_in(console, stranger):
    console.add_operator("axe")
    auditor = Auditor(stranger)
    stranger.sign_in("axe", "wrong")
    auditor.audit()
    stranger.sign_in("axe", PASSWORD)
    stranger.follow("Your account")
    stranger.open("Set up")
    stranger.fill(stranger.dialog, {"Code": app_code(stranger.shown("key"))})
    stranger.submit()
    stranger.shown("codes")
    auditor.audit()
    stranger.done()
    auditor.audit()
    for address in ("second-factor/off/", "recovery-codes/"):
        auditor.audit_dialog(f"/console/account/{address}")
    stranger.press("Sign out", stranger.page)
    stranger.sign_in("axe", PASSWORD)
    auditor.audit()
    assert auditor.faults == []
