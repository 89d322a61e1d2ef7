"""A live-ops team's daily jobs, each from start to end."""

import csv
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from tests.support.receivers import Receiver, reply
from tests.support.servers import wait_for

pytestmark = pytest.mark.exhaustive


def test_a_moderator_clears_spam_guilds_with_one_action(moderator, game):
    kept = game.group()
    for number in range(55):
        game.group(name=f"BUY GOLD {number}")
    moderator.visit(f"games/{game.game_id}/groups/")
    moderator.filter({"Search": "buy gold"})
    moderator.main.get_by_label("Select all objects on this page").check()
    moderator.main.get_by_role("link", name="Select all 55").click()
    moderator.choose_action("Delete")
    moderator.finish()
    expect(moderator.page.locator(".toast")).to_contain_text("55 groups deleted")
    assert [group["id"] for group in game.get("/v1/groups").ok()["items"]] == [kept]

    moderator.filter({"Search": "gold 54", "Show": "Deleted"})
    moderator.bulk("Restore")
    moderator.follow("Reset")
    moderator.do("Rename BUY GOLD 54", {"Name": "Reformed"})
    assert len(game.get("/v1/groups?q=reformed").ok()["items"]) == 1


def test_bulk_kicks_bans_and_revocations_report_what_they_skipped(moderator, game):
    group = game.group()
    used, _ = game.invitation(group, targetUserId="ada"), game.invitation(group)
    game.post(f"/v1/invitations/{used['code']}/accept", {"userId": "ada"}).ok()
    game.post(f"/v1/groups/{group}/members/bob/ban").ok()
    for path, action, done, skipped, why in [
        ("?status=all", "Kick", "1 member kicked", "bob", "no longer an active member"),
        ("?status=all", "Ban from the group", "1 member banned", "bob", "Already banned"),
        ("invitations/?show=all", "Revoke", "1 invitation revoked", "For ada", "Already used up"),
    ]:
        moderator.visit(f"groups/{group}/{path}")
        moderator.choose_action(action)
        moderator.submit()
        expect(moderator.dialog.get_by_role("heading")).to_have_text(done)
        expect(moderator.dialog.get_by_role("row").filter(has_text=skipped)).to_contain_text(why)
    assert game.get(f"/v1/groups/{group}/members/ada").ok()["status"] == "banned"
    assert game.get(f"/v1/groups/{group}/invitations").ok()["items"] == []


def test_a_cheater_is_found_from_a_ticket_and_removed_with_one_form(moderator, game, server):
    cheater, other_game = "steam:7656_ÄimBot_42", server.new_game()
    other_game.member(other_game.group(), cheater)
    groups = [game.group(), game.group(name="Badgers")]
    for group in groups:
        game.member(group, cheater)
    moderator.follow("Players")
    moderator.filter({"Search": "äimbot"})
    expect(moderator.row(cheater)).to_have_count(1)
    moderator.follow(cheater)
    moderator.do("Ban from game", {"Reason": "Aim bot"})
    assert [game.get(f"/v1/groups/{group}").ok()["memberCount"] for group in groups] == [0, 0]
    moderator.visit(f"groups/{groups[0]}/?status=all")
    expect(moderator.row(cheater)).to_contain_text("Banned from game")


def test_a_key_is_rotated(console, server, game):
    old = game.token.partition(".")[0]
    console.visit(f"games/{game.game_id}/keys/")
    console.open("Issue key", {"Name": "Spring"})
    console.submit()
    new = server.api(console.shown("key"))
    console.done()
    expect(console.row("Spring")).to_contain_text("Not seen")
    new.get("/v1/whoami").ok()
    console.do(f"Edit {old}", {"Name": "Winter", "Expires (UTC)": "2999-01-02T03:04"})
    expect(console.row("Winter")).to_contain_text("2 Jan 2999, 03:04")
    wait_for(lambda: console.page.reload() and "just now" in console.row("Spring").inner_text())

    console.filter({"Search": "winter"})
    console.bulk("Revoke")
    assert (game.get("/v1/whoami").status, new.get("/v1/whoami").status) == (401, 200)


def test_stopped_webhooks_are_noticed_explained_and_sent_again(console, game):
    with Receiver(reply(400, b"the token is <b>stale</b>")) as receiver:
        endpoint, group = receiver.subscribe(game, events=["member.joined"]), game.group()
        for user in ("ada", "bob"):
            game.member(group, user)
        failed = f"/v1/webhooks/{endpoint}/deliveries?status=failed"
        wait_for(lambda: len(game.get(failed).ok()["items"]) == 2)

        console.visit()
        console.follow(f"http://127.0.0.1:{receiver.port}", console.main.locator(".notice"))
        console.follow("member.joined", console.main)
        for words in ('"userId": "bob"', "HTTP 400", "the token is <b>stale</b>"):
            expect(console.main).to_contain_text(words)

        receiver.answer = 200
        console.page.go_back()
        console.do("Send failed again")
        expect(console.row("Delivered")).to_have_count(2)
        assert sorted(event["userId"] for event in receiver.accepted_events) == ["ada", "bob"]
    # The list has been drawn again meanwhile.
    console.main.get_by_label("Select all objects on this page").check()
    expect(console.main).to_contain_text("2 of 2 selected")
    console.visit()
    expect(console.main).not_to_contain_text(f":{receiver.port}")


def test_a_guild_without_an_owner_is_rescued(moderator, game):
    game.group(name="Empty")
    owned, orphan = game.group(name="Owned"), game.group(name="Orphans")
    game.member(owned, "bob")
    game.put(f"/v1/groups/{owned}/owner", {"userId": "bob"}).ok()
    game.member(orphan, "ada")
    moderator.visit(f"games/{game.game_id}/groups/")
    moderator.filter({"Owner": "Members but no owner"})
    expect(moderator.main.locator("tbody a.name")).to_have_text(["Orphans"])
    moderator.open("Set owner Orphans")
    expect(moderator.dialog.locator("datalist option")).to_have_attribute("value", "ada")
    moderator.fill(moderator.dialog, {"New owner's user id": "ada"})
    moderator.finish()
    assert game.get(f"/v1/groups/{orphan}").ok()["ownerUserId"] == "ada"


def test_an_auditor_gets_both_logs_for_the_dates_that_the_form_shows(moderator, game):
    group = game.group()
    moderator.visit(f"groups/{group}/")
    moderator.do("Add member", {"User id": "ada"})
    utc = datetime.fromisoformat(game.audit(group)[-1]["createdAt"])
    local = utc.astimezone(ZoneInfo("Asia/Tokyo"))
    moderator.follow("Audit")
    latest = moderator.main.locator("time").first
    expect(latest).to_contain_text(f"{local:%Y, %H:%M}")
    expect(latest).to_have_attribute("title", f"{utc:%Y-%m-%d %H:%M:%S} UTC")

    for log, action in [("Audit", "member.joined"), ("Operations log", "player.add")]:
        moderator.follow(log)
        for days, is_in in [(2, False), (-1, True)]:
            moderator.fill(moderator.main, {"From": str(local.date() + timedelta(days=days))})
            rows = csv.DictReader(moderator.download("Export CSV").splitlines())
            assert (action in [row["action"] for row in rows]) == is_in


def test_a_test_game_is_retired(console, server):
    game = server.new_game("Load test")
    game.group()
    console.visit(f"games/{game.game_id}/")
    console.open("Delete", {"Type the game's name to confirm": "Load"})
    console.submit()
    expect(console.dialog.get_by_role("alert")).to_contain_text("That is not its name")
    assert game.get("/v1/whoami").status == 200
    console.fill(console.dialog, {"Type the game's name to confirm": "Load test"})
    console.finish()
    assert game.get("/v1/whoami").status == 401
    expect(console.row("Load test")).to_have_count(0)


def test_a_policy_a_mute_and_a_counter_are_set(console, game):
    console.visit(f"games/{game.game_id}/policies/")
    console.do("New policy", {"Kind": "raid", "The creator owns the group": True})
    console.do("Edit raid", {"Default member cap": "5"})
    group = game.group(kind="raid", creatorUserId="ada")
    assert game.get(f"/v1/groups/{group}").ok().items() >= {"ownerUserId": "ada", "maxMembers": 5}.items()

    console.visit(f"groups/{group}/")
    console.follow("ada")
    console.do("Set override", {"Permission key": "chat", "Deny": True, "Until (UTC)": "2999-01-02T03:04"})
    expect(console.page.get_by_role("region", name="Effective permissions")).to_contain_text(
        "until 2 Jan 2999"
    )

    game.post(f"/v1/groups/{group}/counters", {"add": {"gold": 50}}).ok()
    console.visit(f"groups/{group}/counters/")
    console.do("Correct gold", {"Add": "-20"})
    console.follow("Ranking by gold")
    expect(console.row("Otters")).to_contain_text("30")
