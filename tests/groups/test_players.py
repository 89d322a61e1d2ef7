import orjson
import pytest
from model_bakery import baker

from audit.models import AuditEntry
from events.models import Delivery, WebhookEndpoint
from games.actors import Actor
from games.models import Player
from groups.models import Member
from groups.privacy.erasure import begin_erasure
from junjo import clock
from junjo.http.streaming import json_response
from junjo.jobs import JobRun
from junjo.models import Job
from tests.support.client import segment
from tests.support.database import events_of, tables_holding
from tests.support.games import read_only
from tests.support.races import once_erased, race

WHO = "auth|Zoë Q/7001"


def report(api, **fields):
    entry = {
        "action": "player.kick",
        "actor": "api:bot",
        "targetType": "player",
        "status": "failure",
        **fields,
    }
    api.post("/api/audit-logs", entry, headers={"idempotency-key": fields["targetName"][:2]}).ok()


@pytest.fixture
def busy_life(api):
    """A player who has been through everything that leaves a trace. Returns their main group."""
    baker.make(WebhookEndpoint, game_id=api.game_id, url="https://example.com/hook", secret="s" * 16)
    me = segment(WHO)
    home = api.group(creatorUserId=WHO)
    role = api.role(home, "Scout", "map.read")
    api.post(f"/v1/groups/{home}/members/{me}/roles/{role}").ok()
    api.post(f"/v1/groups/{home}/members/{me}/permissions/chat", {"grant": False}).ok()
    notes = {"metadata": {"town": "PRIVATE town"}, "notesPublic": "PRIVATE a", "notesPrivate": "PRIVATE b"}
    api.patch(f"/v1/groups/{home}/members/{me}", notes, headers={"idempotency-key": "notes"}).ok()
    api.member(home, "bo")
    api.post(f"/v1/groups/{home}/members/bo/ban", {"reason": f"was rude to {WHO}."}).ok()

    elsewhere = api.group(acceptsRequests=True)
    api.post(f"/v1/groups/{elsewhere}/join-requests", {"userId": WHO, "message": "PRIVATE plea"}).ok()
    api.invitation(elsewhere, targetUserId=WHO)

    only_acted_in = api.group()
    body = {"userId": "cy", "roleId": api.role(only_acted_in), "actorUserId": WHO}
    api.post(f"/v1/groups/{only_acted_in}/members", body).ok()

    for delete in ("", "?hard=true"):
        gone = api.group()
        api.post(
            f"/v1/invitations/{api.invitation(gone, targetUserId=WHO)['code']}/accept", {"userId": WHO}
        ).ok()
        api.post(f"/v1/groups/{gone}/members/{me}/ban", {"reason": "PRIVATE cause"}).ok()
        api.delete(f"/v1/groups/{gone}{delete}").ok()

    api.post("/v1/bans", {"userId": "dee", "actorUserId": WHO}, headers={"idempotency-key": "dee"}).ok()
    api.post("/v1/bans", {"userId": WHO, "reason": "PRIVATE verdict"}).ok()
    report(api, targetName=WHO, details={"ip": "PRIVATE ip"}, errorMessage=f"{WHO} is offline")
    report(api, targetName="bo", actor=f"web:{WHO}", details={"witnesses": [WHO]})
    return home


def test_an_export_holds_everything(api, busy_life):
    export = api.get(f"/v1/users/{segment(WHO)}/export").ok()

    home, deleted = export["memberships"]
    assert (home["notesPrivate"], home["metadata"]) == ("PRIVATE b", {"town": "PRIVATE town"})
    assert [override["permission"] for override in home["overrides"]] == ["chat"]
    assert deleted["status"] == "banned"
    assert len(export["invitations"]) == 2
    assert export["joinRequests"][0]["message"] == "PRIVATE plea"
    assert export["ban"]["reason"] == "PRIVATE verdict"
    assert [record["scope"] for record in export["banHistory"]] == ["group", "game"]
    assert {entry["targetId"] for entry in export["auditEntries"]} == {WHO, "cy", "dee"}
    assert export["operations"][0]["details"] == {"ip": "PRIVATE ip"}


def test_an_export_read_in_parts_is_the_same(api, busy_life, travel, monkeypatch):
    travel(to=clock.now())
    whole = api.get(f"/v1/users/{segment(WHO)}/export").ok()
    entries = [(entry["createdAt"], entry["id"]) for entry in whole["auditEntries"]]
    assert entries == sorted(set(entries))
    monkeypatch.setattr("junjo.http.streaming.WHOLE_BYTES", 10)
    monkeypatch.setattr("junjo.db.batches.BATCH_SIZE", 2)
    assert api.get(f"/v1/users/{segment(WHO)}/export").ok() == whole

    parts = {name: iter(part) if isinstance(part, list) else part for name, part in whole.items()}
    assert json_response(parts, indented=True).getvalue() == orjson.dumps(whole, option=orjson.OPT_INDENT_2)


def test_an_export_is_empty_for_a_stranger_and_for_another_game(api, outsider, busy_life):
    for export in (api.get("/v1/users/nobody/export"), outsider.get(f"/v1/users/{segment(WHO)}/export")):
        assert {name for name, value in export.ok().items() if value} == {"gameId", "userId", "exportedAt"}


def test_a_read_only_export_holds_no_code(api, busy_life):
    codes = [row["code"] for row in api.get(f"/v1/users/{segment(WHO)}/export").ok()["invitations"]]
    seen = str(read_only(api).get(f"/v1/users/{segment(WHO)}/export").ok())
    assert codes and not [code for code in codes if code in seen]


def test_after_erasure_the_database_holds_nothing_of_the_person(api, busy_life):
    internal_id = Player.objects.get(user_id=WHO).junjo_user_id
    assert len(tables_holding(WHO)) >= 9

    assert api.delete(f"/v1/users/{segment(WHO)}", headers={"idempotency-key": "erase"}).status == 204

    for trace in (WHO, WHO.lower(), "PRIVATE", internal_id):
        assert tables_holding(trace) == []


def test_an_erasure_ends_the_identity_at_once_and_survives_crashes(api, busy_life, travel, monkeypatch):
    monkeypatch.setattr("junjo.jobs.runs.TURN_SECONDS", 0)
    monkeypatch.setattr("groups.privacy.rewriting.SEARCHED_AT_A_TIME", 7)
    monkeypatch.setattr("groups.privacy.rewriting.REWRITTEN_AT_A_TIME", 2)
    monkeypatch.setattr("groups.privacy.withdrawal.BATCH_SIZE", 1)
    monkeypatch.setattr("junjo.db.batches.BATCH_SIZE", 3)
    internal_id = Player.objects.get(user_id=WHO).junjo_user_id
    assert api.check(WHO, busy_life, "map.read")["allowed"]

    begin_erasure(api.game_id, WHO, actor=Actor.game_server("jk").for_player(WHO))

    assert not api.check(WHO, busy_life, "map.read")["allowed"]
    assert api.get(f"/v1/users/{segment(WHO)}/members").ok() == []
    for path, field in ("join", "userId"), ("invitations", "targetUserId"):
        refused = api.post(f"/v1/groups/{busy_life}/{path}", {field: WHO})
        assert (refused.status, refused.headers["retry-after"]) == (503, "1")
    job, crashes = Job.objects.get(), 0
    while Job.objects.exists():
        crashes += 1
        doomed = JobRun(job.id)
        for _ in range(crashes * crashes * 2):
            doomed.take_turn()
        travel(seconds=11)
    assert crashes > 3
    for trace in (WHO, WHO.lower(), "PRIVATE", internal_id):
        assert tables_holding(trace) == []
    assert AuditEntry.objects.filter(action="game.user.erased").count() == 1
    assert api.actions(busy_life).count("member.left") == 1
    assert api.post(f"/v1/groups/{busy_life}/join", {"userId": WHO}).status == 201


def test_a_repeat_finishes_an_erasure_that_was_cut_short(api, busy_life, monkeypatch):
    monkeypatch.setattr("groups.privacy.erasure.RENAMED_AT_ONCE", 0)
    path, key = f"/v1/users/{segment(WHO)}", {"idempotency-key": "erase"}
    with monkeypatch.context() as patch:
        patch.setattr("groups.api.players.finish_before_responding", lambda *_: None)
        api.delete(path, headers=key).ok()
    assert "groups_member" in tables_holding(WHO)
    assert api.delete(path, headers=key).headers["idempotent-replayed"]
    assert tables_holding(WHO) == []


def test_a_player_who_erases_another_and_is_erased_meanwhile_does_not_come_back(api, group):
    api.member(group, "first-to-go"), api.member(group, "second-to-go")
    begin_erasure(api.game_id, "first-to-go", actor=Actor.game_server("jk").for_player("second-to-go"))
    api.delete("/v1/users/second-to-go").ok()
    api.delete("/v1/users/first-to-go").ok()
    assert tables_holding("-to-go") == []


def test_erasure_keeps_counts_and_history(api, busy_life):
    entries, deliveries = set(AuditEntry.objects.values_list("id")), Delivery.objects.count()
    member_id = api.get(f"/v1/groups/{busy_life}/members/{segment(WHO)}").ok()["id"]

    api.delete(f"/v1/users/{segment(WHO)}").ok()

    member = api.get(f"/v1/members/{member_id}").ok()
    assert (member["status"], member["roles"], member["userId"][:7]) == ("left", [], "erased-")
    assert api.get(f"/v1/groups/{busy_life}").ok()["memberCount"] == 0
    assert entries < set(AuditEntry.objects.values_list("id"))
    assert Delivery.objects.count() > deliveries
    assert api.audit(busy_life)[1]["targetId"] == member["userId"]
    assert (
        events_of(busy_life)[-1].items()
        >= {"type": "member.left", "memberId": member_id, "reason": "left"}.items()
    )
    assert api.get("/v1/bans/bo/history").ok()["items"][0]["reason"] == f"was rude to {member['userId']}."


def test_the_id_can_return_as_a_new_player_without_its_bans(api, busy_life):
    api.delete(f"/v1/users/{segment(WHO)}").ok()
    assert api.post(f"/v1/groups/{busy_life}/join", {"userId": WHO}).status == 201
    assert len(api.get("/v1/bans").ok()["items"]) == 2


@pytest.mark.parametrize("user_id", ["1", "left", "active", "guild", "player-10", 'a"b\\c'])
def test_erasure_leaves_lookalikes_alone(api, outsider, user_id):
    group, theirs = api.group(), outsider.group(creatorUserId=user_id)
    for name in (f"{user_id}0", f"{user_id}-friend", user_id):
        api.member(group, name)
        api.post(f"/v1/groups/{group}/leave", {"userId": name}).ok()
    entries, events, their_events = api.audit(group), events_of(group), events_of(theirs)

    api.delete(f"/v1/users/{segment(user_id)}").ok()

    assert api.audit(group)[:5] == entries[:5]
    assert events_of(group)[:4] == events[:4]
    joined, left = events_of(group)[4:]
    assert (joined["member"]["status"], left["reason"]) == ("active", "left")
    assert joined["userId"] == joined["member"]["userId"] == left["userId"] != user_id
    assert events_of(theirs) == their_events


def test_someone_who_was_only_invited_can_be_erased(api, group):
    code = api.invitation(group, targetUserId="never-came")["code"]
    api.delete("/v1/users/never-came").ok()
    assert tables_holding("never-came") == []
    assert api.get(f"/v1/invitations/{code}").status == 404


def test_erasing_a_stranger_writes_nothing(api):
    assert api.delete("/v1/users/nobody").status == 204
    assert not AuditEntry.objects.exists()


@pytest.mark.django_db(transaction=True)
def test_joins_that_race_an_erasure_end_up_wholly_before_or_after_it(api):
    api.group(creatorUserId="restless-one")
    groups = [api.group() for _ in range(8)]

    def act(group):
        if group is None:
            return api.delete("/v1/users/restless-one").status
        return once_erased(lambda: api.post(f"/v1/groups/{group}/join", {"userId": "restless-one"})).status

    assert race(act, [*groups[:4], None, *groups[4:]]) == [201] * 4 + [204] + [201] * 4
    for member in Member.objects.select_related("player"):
        assert member.user_id == member.player.user_id
        assert member.is_active == (member.user_id == "restless-one")


@pytest.mark.django_db(transaction=True)
def test_two_erasures_of_one_row_both_hold(api):
    for number in range(4):
        pair = [f"first-one-{number}", f"other-one-{number}"]
        entry = {
            "action": "player.kick",
            "actor": f"api:{pair[0]}",
            "targetType": "player",
            "status": "success",
        }
        api.member(api.group(), pair[0])
        api.post("/api/audit-logs", {**entry, "targetName": pair[1]}).ok()
        race(lambda user_id: api.delete(f"/v1/users/{user_id}").ok(), pair)
    assert tables_holding("-one-") == []


def test_a_key_cannot_rewrite_the_deployments_own_entries(api, admin):
    report(admin, targetName="steve", actor="web:admin")
    before = admin.get("/api/audit-logs").ok()
    for user_id in ("steve", "admin"):
        api.delete(f"/v1/users/{user_id}").ok()
    assert admin.get("/api/audit-logs").ok() == before


def test_other_players_and_metadata_keys_are_not_mentions(api):
    report(api, targetName="john.smith jr", details={"with": "john.smith.sr"})
    group = api.group(metadata={"level": 3}, creatorUserId="level")
    for user_id in ("john.smith", "level"):
        api.delete(f"/v1/users/{user_id}").ok()
    (entry,) = api.get("/api/audit-logs").ok()["logs"]
    assert (entry["targetName"], entry["details"]) == ("john.smith jr", {"with": "john.smith.sr"})
    assert api.audit(group)[0]["payload"]["metadata"] == {"level": 3}


def test_a_deleted_groups_name_and_an_earlier_internal_id_go_too(api):
    group = api.group(name="party of alice_smith", creatorUserId="alice_smith")
    api.delete(f"/v1/groups/{group}?hard=true").ok()
    api.post("/v1/bans", {"userId": "alice_smith", "reason": "PRIVATE"}).ok()
    earlier_id = Player.objects.get().junjo_user_id
    Player.objects.update(junjo_user_id="linked elsewhere")
    api.delete("/v1/users/alice_smith").ok()
    assert [tables_holding(trace) for trace in ("alice_smith", "PRIVATE", earlier_id)] == [[], [], []]
