import pytest
from django.db import connection

from events.webhooks.chat import discord_message, slack_message
from junjo.jobs import finish_job
from moderation.models import EvidenceMessage, Report
from moderation.queries.reports import closed_together_with
from moderation.services import reports
from moderation.services.retention import expire_reports
from tests.support.guilds import from_now


def test_a_report_holds_the_message_and_the_ten_before_it(clan):
    for number in range(12):
        clan.say("owner", str(number))
    rude = clan.say("veteran", "Rude")
    clan.say("owner", "After")
    made = clan.report("recruit", messageId=rude, note="See this")
    again = clan.report("recruit", "spam", messageId=rude)
    assert (made.status, again.status) == (201, 200)
    assert made.body == again.body == {"id": made.body["id"], "status": "open"}
    clan.api.delete(f"/v1/messages/{rude}").ok()
    [report] = clan.api.get("/v1/reports?status=open&userId=veteran").ok()["items"]
    assert (report["reporterUserId"], report["note"], report["evidence"]["message"]["text"]) == (
        "recruit",
        "See this",
        "Rude",
    )
    assert [one["text"] for one in report["evidence"]["earlierMessages"]] == [str(n) for n in range(2, 12)]
    assert clan.api.get("/v1/users/veteran/export").ok()["reports"] == []
    clan.api.delete("/v1/users/veteran").ok()
    assert clan.api.get(f"/v1/reports/{report['id']}").ok()["evidence"]["message"] is None


def test_a_profile_and_a_group_are_copied_as_they_were(clan):
    clan["veteran"].patch("/v1/users/veteran/profile", {"displayName": "Rude"}).ok()
    ids = [
        clan.report("recruit", "name", **target).ok()["id"]
        for target in ({"userId": "veteran"}, {"groupId": clan.id})
    ]
    clan["veteran"].patch("/v1/users/veteran/profile", {"displayName": "Kind"}).ok()
    clan.api.patch(clan.path, {"name": "Changed"}).ok()
    player, group = (clan.api.get(f"/v1/reports/{id_}").ok()["evidence"] for id_ in ids)
    assert (player["profile"]["displayName"], group["group"]["name"]) == ("Rude", "Otters")


def test_a_player_reports_only_what_they_may_or_could_read(clan, travel):
    clan.configure(directMessages="anyone")
    said, closed = clan.say("veteran"), clan.say("owner", channel="officers")
    direct, retracted = clan.send("owner", "veteran").ok()["id"], clan.say("veteran")
    clan["veteran"].delete(f"/v1/messages/{retracted}").ok()
    clan.block("recruit", "veteran").ok()
    for user_id in ("recruit", "peer"):
        clan.api.post(f"{clan.of(user_id)}/kick").ok()
    later = clan.say("veteran")

    def reportable(user_id):
        return [
            one
            for one in (said, closed, direct, retracted, later)
            if clan.report(user_id, messageId=one).status != 404
        ]

    assert reportable("recruit") == [said, retracted]
    assert reportable("peer") == [said, closed, retracted]
    assert reportable("veteran") == [said, direct, retracted, later]
    assert reportable("stranger") == []
    for target in ({"groupId": clan.api.group(visibility="secret")}, {"userId": "nobody"}):
        assert clan.report("recruit", **target).status == 404
    assert clan.report("recruit").status == clan.report(None, userId="owner").status == 400
    travel(days=1)
    assert (
        clan.api.acting_as("owner").post("/v1/reports", {"messageId": retracted, "category": "spam"}).status
        == 404
    )


def test_twenty_reports_a_day(clan):
    ids = [clan.say(None) for _ in range(21)]
    assert [clan.report("recruit", messageId=id_).status for id_ in [*ids, ids[0]]] == [201] * 20 + [429, 200]


def test_resolving_closes_every_open_report_on_the_target(clan):
    first, second = (clan.report(one, userId="veteran").ok()["id"] for one in ("recruit", "owner"))
    other = clan.report("recruit", userId="peer").ok()["id"]

    def resolve(report_id, outcome):
        return clan.api.post(f"/v1/reports/{report_id}/resolve", {"outcome": outcome, "note": "Warned"})

    assert resolve(first, "actioned").ok()["resolutionNote"] == "Warned"
    assert [one["id"] for one in clan.api.get("/v1/reports?status=open").ok()["items"]] == [other]
    assert clan.report("recruit", userId="veteran").status == 201
    assert (resolve(second, "actioned").status, resolve(second, "dismissed").error) == (
        200,
        (409, "report_closed"),
    )
    assert [(one["reportId"], one["outcome"]) for one in clan.feed("report.resolved")] == [
        (first, "actioned"),
        (second, "actioned"),
    ]


def test_a_job_closes_the_reports_of_a_crowd_but_not_those_made_since(clan, monkeypatch, travel):
    monkeypatch.setattr(reports, "CLOSED_AT_ONCE", 2)
    made = [clan.report(f"witness-{number}", userId="veteran").ok()["id"] for number in range(6)]
    resolved = clan.api.post(f"/v1/reports/{made[-1]}/resolve", {"outcome": "actioned", "note": "Warned"})
    assert (resolved.ok()["status"], len(clan.feed("report.resolved"))) == ("actioned", 3)
    travel(seconds=1)
    later = clan.report("recruit", userId="veteran").ok()["id"]

    finish_job(reports.close_other_reports.running().get().id)

    listed = clan.api.get("/v1/reports").ok()["items"]
    assert {one["id"]: (one["status"], one["resolutionNote"], one["resolvedAt"]) for one in listed} == {
        **dict.fromkeys(made, ("actioned", "Warned", resolved.body["resolvedAt"])),
        later: ("open", None, None),
    }
    assert sorted(one["reportId"] for one in clan.feed("report.resolved")) == sorted(made)


def test_a_mute_holds_in_the_whole_game_until_it_ends(clan, travel):
    until = from_now(minutes=5)
    mute = clan.api.put("/v1/mutes/recruit", {"expiresAt": until, "reason": "Spam"}).ok()
    assert clan.api.get("/v1/mutes/recruit").ok() == mute == clan.api.get("/v1/mutes").ok()["items"][0]
    assert clan.post("recruit").body["expiresAt"] == until
    travel(minutes=6)
    clan.say("recruit")
    assert (clan.api.get("/v1/mutes/recruit").status, clan.api.get("/v1/mutes").ok()["items"]) == (404, [])
    assert clan.api.put("/v1/mutes/recruit", {"expiresAt": until}).status == 400
    clan.api.put("/v1/mutes/recruit").ok()
    assert clan.post("recruit").body["expiresAt"] is None
    clan.api.delete("/v1/mutes/recruit").ok()
    clan.say("recruit")
    entries = clan.api.get("/v1/users/recruit/export").ok()["auditEntries"]
    assert [one["action"] for one in entries[-3:]] == [
        "game.user.muted",
        "game.user.muted",
        "game.user.unmuted",
    ]


def test_the_list_of_mutes_goes_on_from_a_player_who_has_been_erased(clan):
    for user in ("owner", "recruit"):
        clan.api.put(f"/v1/mutes/{user}").ok()
    first = clan.api.get("/v1/mutes?limit=1").ok()
    clan.api.delete(f"/v1/users/{first['items'][0]['userId']}").ok()
    assert len(clan.api.get(f"/v1/mutes?cursor={first['nextCursor']}").ok()["items"]) == 1


def test_a_groups_name_that_an_operator_changed_is_locked_for_thirty_days(clan, admin, travel):
    owner = clan.api.acting_as("owner")
    clan.api.patch(clan.path, {"name": "By the server"}).ok()
    owner.patch(clan.path, {"name": "Rude"}).ok()
    admin.patch(f"/v1/admin/games/{clan.api.game_id}/groups/{clan.id}", {"name": "Reset"}).ok()
    refused = owner.patch(clan.path, {"name": "Rude"})
    assert refused.error == (409, "name_locked") and refused.body["retryAt"][:10] == from_now(days=30)[:10]
    owner.patch(clan.path, {"name": "Reset", "acceptsRequests": False}).ok()
    travel(days=30)
    owner.patch(clan.path, {"name": "Kind"}).ok()


def test_a_message_stays_text_in_discord_and_slack(clan):
    clan.report("owner", messageId=clan.say("recruit", "@everyone <!channel> **bold** <@U1>")).ok()
    posted, reported = clan.feed("message.created,report.created")
    discord, slack = discord_message(posted), str(slack_message(posted))
    assert (
        discord["allowed_mentions"] == {"parse": []}
        and "**bold**" not in str(discord)
        and "bold" in str(discord)
    )
    assert "<!channel>" not in slack and "<@U1>" not in slack
    assert "reported for abuse" in str(discord_message(reported))


def test_reports_go_with_their_evidence_after_a_year_unless_messages_are_kept_longer(clan, travel):
    rude = clan.say("veteran")
    closed = clan.report("recruit", messageId=rude).ok()["id"]
    clan.api.post(f"/v1/reports/{closed}/resolve", {"outcome": "actioned"}).ok()
    clan.report("owner", messageId=rude).ok()
    travel(days=364)
    recent = clan.api.acting_as("owner").post("/v1/reports", {"userId": "veteran", "category": "name"}).ok()
    assert expire_reports() == 0
    travel(days=2)
    clan.configure(retentionDays=400)
    assert expire_reports() == 0
    clan.configure(retentionDays=30)
    expire_reports()
    assert ([one.id for one in Report.objects.all()], EvidenceMessage.objects.count()) == ([recent["id"]], 0)


def test_a_list_of_reports_goes_on_from_one_that_has_expired(clan, travel):
    rude = clan.say("veteran")
    for reporter in ("recruit", "owner"):
        clan.report(reporter, messageId=rude).ok()
    cursor = clan.api.get("/v1/reports?limit=1").ok()["nextCursor"]
    travel(days=366)
    expire_reports()
    assert clan.api.get(f"/v1/reports?cursor={cursor}").ok()["items"] == []


@pytest.mark.skipif(connection.vendor != "sqlite", reason="it reads SQLite's plan")
def test_reports_that_were_closed_together_are_found_by_their_target(clan):
    closed = clan.report("recruit", messageId=clan.say("veteran")).ok()["id"]
    clan.api.post(f"/v1/reports/{closed}/resolve", {"outcome": "actioned"}).ok()
    together = closed_together_with(Report.objects.get())
    assert "report_closed_by_target" in together.with_players().order_by("created_at", "id").explain()
