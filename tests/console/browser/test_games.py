"""Games, keys, bans, webhooks, operators and the operations log."""

import pytest
from playwright.sync_api import expect

from tests.support.receivers import Receiver

pytestmark = pytest.mark.exhaustive


def test_a_game_is_created_renamed_and_given_keys(console, server):
    console.visit("games/")
    console.do("New game", {"Name": "Riverlands"})
    console.open("Issue key", {"Read-only": True})
    console.submit()
    game = server.api(console.shown("key"))
    console.done()
    game_id = game.get("/v1/whoami").ok()["gameId"]
    assert game.post("/v1/groups", {"kind": "guild", "name": "Otters"}).error == (403, "permission_denied")
    expect(console.main).not_to_contain_text(game.token)

    prefix = game.token.partition(".")[0]
    console.do(f"Revoke {prefix}")
    expect(console.row(prefix)).to_contain_text("Revoked")
    assert game.get("/v1/whoami").status == 401

    console.follow("Overview")
    console.do("Rename", {"Name": "Marshlands"})
    assert server.admin.get(f"/v1/admin/games/{game_id}").ok()["name"] == "Marshlands"


def test_a_player_is_banned_from_the_game_and_let_back(console, game):
    console.visit(f"games/{game.game_id}/bans/")
    game.member(game.group(), "eve")
    console.open("Ban a player")
    console.refused({"User id": "Eve", "Reason": "Bots", "Until (UTC)": "2999-01-02T03:04"}, "never seen")
    console.page.keyboard.press("Escape")
    expect(console.dialog).to_contain_text("Choose Cancel to discard")
    console.dialog.get_by_role("button", name="eve", exact=True).click()
    console.finish()
    ban = game.get("/v1/bans/eve").ok()
    assert (ban["reason"], ban["expiresAt"]) == ("Bots", "2999-01-02T03:04:00.000Z")
    console.do("Lift ban eve")
    assert game.get("/v1/bans/eve").status == 404


def test_a_webhook_is_added_tested_retried_edited_and_deleted(console, game):
    with Receiver(404) as receiver:
        console.visit(f"games/{game.game_id}/webhooks/")
        console.open("Add endpoint", {"URL": receiver.url, "member.joined": True})
        console.submit()
        secret = console.shown("secret")
        console.done()
        console.follow(receiver.url)
        console.do("Send test")
        expect(console.row("webhook.test")).to_contain_text("Failed")
        receiver.answer = 200
        console.do("Retry webhook.test")
        expect(console.row("webhook.test")).to_contain_text("Delivered")
        assert [request.is_signed(secret) for request in receiver.requests] == [True, True]

    console.do("Edit", {"Disabled": True})
    (endpoint,) = game.get("/v1/webhooks").ok()["items"]
    assert (endpoint["events"], bool(endpoint["disabledAt"])) == (["member.joined"], True)
    console.do("Delete")
    assert game.get("/v1/webhooks").ok()["items"] == []


def test_a_new_operator_signs_in_with_their_role(console, stranger, game):
    group, password = game.group(), "a password of her own"
    game.member(group, "ada")
    console.visit("operators/")
    credentials = {"Username": "mo", "New password": password, "The same again": password}
    console.do("Add operator", credentials | {"Only in the game": game.game_id})
    stranger.sign_in("mo", password)
    stranger.visit(f"groups/{group}/")
    expect(stranger.row("ada")).to_be_visible()
    expect(stranger.page.get_by_role("link", name="Kick ada")).to_have_count(0)

    console.open("Change roles mo")
    console.dialog.get_by_role("combobox").nth(1).select_option("moderator")
    console.finish()
    stranger.page.reload()
    stranger.do("Kick ada")
    assert game.get(f"/v1/groups/{group}/members/ada").ok()["status"] == "kicked"

    # With their session gone, a button leads to the sign-in page and not to a broken dialog.
    console.do("Remove mo")
    stranger.page.get_by_role("link", name="Invite", exact=True).click()
    expect(stranger.main).to_contain_text("Sign in to the console")


def test_the_operations_log_is_filtered_tailed_read_and_purged(console, server, game):
    def report(name):
        entry = {
            "action": "server.restart",
            "actor": "system:cron",
            "targetType": "server",
            "status": "success",
        }
        game.post("/api/audit-logs", entry | {"targetName": name, "details": {"build": 41}}).ok()

    def total():
        return server.admin.get("/api/audit-logs").ok()["total"]

    report("eu-1")
    console.visit("operations/")
    console.filter({"Action": "server.restart"})
    expect(console.main).to_contain_text("1 succeeded")
    console.follow("Live tail")
    expect(console.page.locator("#tail-state")).to_have_text("Live")
    report("eu-2")
    expect(console.row("eu-2")).to_contain_text("Reported by")
    expect(console.main).to_contain_text("2 succeeded")
    console.follow("Stop live tail")
    console.follow("server.restart", console.row("eu-2"))
    expect(console.main).to_contain_text('"build": 41')

    console.follow("Operations log")
    before = total()
    console.open("Purge", {"Delete entries from before": "2999-01-01"})
    console.submit()
    expect(console.dialog).to_contain_text(f"{before} entries from before 1 Jan 2999 will be deleted")
    assert total() == before
    console.finish()
    (entry,) = server.admin.get("/api/audit-logs").ok()["logs"]
    assert (entry["action"], entry["actor"]) == ("audit.purge", "web:admin")
