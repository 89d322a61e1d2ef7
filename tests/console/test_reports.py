"""The queue of reports, a group's channels, the word list and mutes."""

import pytest

from audit.models import Operation
from console.views import url
from games.models import Game, Player
from groups.models import Member
from moderation.models import Report
from operators.services import set_game_role
from tests.chat.support import Clan
from tests.console.support import Visitor, body, last_operation, words
from tests.console.test_admin import listed, run, stock
from tests.support.guilds import from_now


@pytest.fixture
def clan(api):
    return Clan(api)


def report(clan, *reporters, **target):
    """The first one's id."""
    return min(clan.report(one, **target).ok()["id"] for one in reporters)


def statuses():
    return sorted(Report.objects.values_list("status", flat=True))


def test_the_queue_has_a_row_for_each_target_with_the_most_reported_first(clan, moderator):
    clan.api.put("/v1/mutes/veteran").ok()
    clan.api.delete("/v1/mutes/veteran").ok()
    clan.say("owner", "What came before")
    once = report(clan, "recruit", groupId=clan.id)
    twice = report(clan, "recruit", "peer", messageId=clan.say("veteran", "Rude"))
    address = url("reports", clan.api.game_id)
    assert [one.id for one in listed(moderator, address)] == [twice, once]
    page = words(moderator.get(address))
    assert all(part in page for part in ("2 reports", "What came before", "Rude", "So far: 1 mute"))
    assert "3 reports are waiting" in moderator.read("index")
    assert "veteran was muted in the game" in moderator.read("report", twice)


def test_evidence_names_its_author_and_recipient(clan, moderator):
    clan.configure(directMessages="anyone")
    for user_id in "owner", "recruit":
        clan.api.patch(f"/v1/users/{user_id}/profile", {"displayName": f"<b>{user_id.title()}"}).ok()
    clan.send("recruit", "owner", "Before").ok()
    report_id = report(clan, "recruit", messageId=clan.send("owner", "recruit").ok()["id"])
    page = "".join(moderator.read("report", report_id).split())
    assert all(part in page for part in ("torecruit(<b>Recruit)", "recruit(<b>Recruit),", "owner(<b>Owner),"))


def test_a_members_page_names_the_player_who_muted_or_banned_them(clan, viewer):
    clan.api.patch("/v1/users/owner/profile", {"displayName": "Olga"}).ok()
    clan.deny_chat("recruit", by="owner").ok()
    clan["owner"].post(f"{clan.of('veteran')}/ban", {}).ok()
    for user_id, line in ("recruit", "setbyowner(Olga)"), ("veteran", "Theplayerowner(Olga)"):
        member = Member.objects.get(group=clan.id, user_id=user_id)
        assert line in "".join(viewer.read("member", member.id).split())


def test_evidence_is_only_for_those_who_moderate_its_game(clan, viewer):
    clan.configure(directMessages="anyone")
    report(clan, "recruit", messageId=clan.send("owner", "recruit", "Private").ok()["id"])
    assert listed(viewer, stock(Report)) == []
    set_game_role(viewer.operator, Game.objects.get(id=clan.api.game_id), "moderator")
    assert "Private" in words(viewer.get(stock(Report)))


def test_only_an_owners_export_has_the_text_of_messages(clan, moderator, owner):
    clan.say("recruit", "SECRET")
    address = url("player-export", Player.objects.get(user_id="recruit").id)
    assert ["SECRET" in body(one.get(address)) for one in (moderator, owner)] == [False, True]


def test_one_step_mutes_deletes_and_closes_and_a_second_moderator_is_refused(clan, moderator):
    first = report(clan, "recruit", "peer", messageId=clan.say("veteran", "Rude"))
    form = {"ends": "24", "reason": "Abuse", "delete_message": "on"}
    told = words(moderator.post(url("report-mute", first), form, follow=True))
    assert "veteran is muted until" in told and "The message was deleted. 2 reports were actioned." in told
    assert (clan.texts(), clan.post("veteran").error, statuses()) == ([], (403, "muted"), ["actioned"] * 2)
    assert "Rude" not in str(list(Operation.objects.values()))
    assert "already actioned" in words(moderator.send("report-ban", first, ends="always"))
    assert clan.api.get("/v1/bans/veteran").status == 404


def test_a_bulk_action_skips_what_it_does_not_fit_and_shortens_no_sanction(clan, moderator):
    until = from_now(days=90)
    clan.api.post("/v1/bans", {"userId": "peer", "expiresAt": until, "reason": "Bots"}).ok()
    targets = [{"userId": "peer"}, {"messageId": clan.say("veteran")}, {"groupId": clan.id}]
    ids = [report(clan, "recruit", **target) for target in targets]
    told = words(run(moderator, url("reports", clan.api.game_id), "report_ban", ids, ends="1"))
    assert "2 targets actioned" in told and "The group OttersThis report is not about a player" in told
    bans = {ban["userId"]: (ban["expiresAt"], ban["reason"]) for ban in clan.api.every("/v1/bans")}
    assert bans["peer"] == (until, "Bots") and bans["veteran"][0] < from_now(hours=2)
    assert (statuses(), clan.texts()) == (["actioned", "actioned", "open"], ["Hello"])


def test_a_reset_name_stays_reset(clan, moderator):
    profile = "/v1/users/veteran/profile"
    clan["veteran"].patch(profile, {"displayName": "Rude", "status": "Stays"}).ok()
    ids = [report(clan, "recruit", **target) for target in ({"userId": "veteran"}, {"groupId": clan.id})]
    run(moderator, url("reports", clan.api.game_id), "report_reset_name", ids)
    assert [clan.api.get(profile).ok()[name] for name in ("displayName", "status")] == [None, "Stays"]
    assert clan.api.get(clan.path).ok()["name"] == f"Group {clan.id[-6:]}"
    for refused in (
        clan["veteran"].patch(profile, {"displayName": "Rude"}),
        clan["owner"].patch(clan.path, {"name": "Otters"}),
    ):
        assert refused.error == (409, "name_locked")


def test_reading_a_channel_is_logged_and_pages_back(clan, moderator, monkeypatch):
    monkeypatch.setattr("console.screens.channels.PAGE_SIZE", 1)
    clan.say("officer", "Older plan", "officers")
    newer = clan.say("owner", "Newer plan", "officers")
    page = moderator.read("chat", clan.id, channel="officers")
    assert "Newer plan" in page and "Older plan" not in page
    entry = last_operation()
    assert (entry.action, entry.actor, entry.details["channel"]) == (
        "channel.read",
        "web:moderator",
        "officers",
    )
    assert "Older plan" in moderator.read("chat", clan.id, channel="officers", before=newer)


def test_an_owner_edits_the_words_and_tries_a_sentence(clan, owner):
    game = clan.api.game_id
    assert "Line 3 can have a * only" in words(owner.send("chat-words-edit", game, words="ok\r\n\r\na*b"))
    owner.send("chat-words-edit", game, words=" grue* \r\n\r\nwumpus\r\nwumpus")
    assert clan.configure()["blockedWords"] == ["grue*", "wumpus"]
    assert "Refused. It matches grue*." in owner.read("chat-settings", game, sentence="How GRÜESOME")
    assert "Allowed." in owner.read("chat-settings", game, sentence="Congruent")
    assert clan.post("recruit", "How GRÜESOME").error == (400, "text_refused")


def test_a_mute_needs_a_player_and_shows_on_their_page(clan):
    moderator, game = Visitor.signed_in("moderator"), clan.api.game_id
    assert "Did you meanrecruit" in words(moderator.send("mute-create", game, user_id="recrut", ends="1"))
    moderator.send("mute-create", game, user_id="recruit", ends="always", reason="Spam")
    assert "Muted in the game for good: Spam" in moderator.read(
        "player", Player.objects.get(user_id="recruit").id
    )


def test_reports_and_invitations_are_found_by_the_names_that_they_show(clan, moderator):
    game = clan.api.game_id
    for user_id, name in ("veteran", "Zoë"), ("stranger", "René"):
        clan.api.patch(f"/v1/users/{user_id}/profile", {"displayName": name}).ok()
    player, group = (report(clan, "recruit", **one) for one in ({"userId": "veteran"}, {"groupId": clan.id}))
    invitation = clan.api.invitation(clan.id, targetUserId="stranger")["id"]
    for route, text, found in [
        ("reports", "VETER", player),
        ("reports", "zoe", player),
        ("reports", "otter", group),
        ("game-invitations", "rene", invitation),
        ("game-invitations", "strang", invitation),
    ]:
        assert [row.id for row in listed(moderator, f"{url(route, game)}?q={text}")] == [found]


def test_a_ban_from_the_queue_tells_of_their_groups_and_of_a_ban_that_stands(clan, moderator):
    def ban(report_id, **form):
        return words(moderator.post(url("report-ban", report_id), form, follow=True))

    first, second = (report(clan, "recruit", messageId=clan.say("veteran")) for _ in range(2))
    asked = moderator.read("report-ban", first)
    assert "They stay in Otters, unless" in asked and "Invitations that they have made are revoked" in asked
    assert "They are still in 1 group." in ban(first, ends="always")
    told = ban(second, ends="1", remove_from_groups="on")
    assert "was already banned from the game for good" in told and "taken out of 1 group." in told
