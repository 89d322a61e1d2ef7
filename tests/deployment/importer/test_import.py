"""The command, as a process, and then a server on what it left."""

import json
import re
from types import SimpleNamespace
from urllib.parse import quote

import pytest

from audit.models import AuditEntry
from deployment.importer.report import Finding
from tests.audit.seals.support import assert_verifies, seal_deployment
from tests.deployment.importer import studio
from tests.deployment.signing_in import browser, first_login, sign_in
from tests.support.environment import POSTGRESQL_URL
from tests.support.original import Original

pytestmark = [
    pytest.mark.skipif(not POSTGRESQL_URL, reason="needs TEST_DATABASE_URL"),
    pytest.mark.processes,
    pytest.mark.empty_database,
]

THEN, LATER = "2026-08-01T12:00:00.123Z", "2026-08-02T12:00:00.123Z"


@pytest.fixture(scope="module")
def imported(target, tmp_path_factory):
    with Original(tmp_path_factory.mktemp("original")) as original:
        url = studio.fill(original)
        # A zone far from UTC, in which a time that was converted would show.
        trial = target.run("importoriginal", url, "--dry-run", PGTZ="Asia/Tokyo")
        assert not (target.data_dir / "junjo.sqlite3").exists()
        real = target.run("importoriginal", url, PGTZ="Asia/Tokyo")
        assert (trial.returncode, real.returncode) == (0, 0), trial.stderr + real.stderr
        again = target.run("importoriginal", url)
    server = target.serve(JUNJO_BACKGROUND_WORK=0, WEB_CONCURRENCY=1)
    return SimpleNamespace(trial=trial.stdout, report=real.stdout, again=again, server=server)


@pytest.fixture
def game(imported):
    return imported.server.api(studio.KEY, "cgame")


def test_the_report_counts_what_changed_and_tells_no_secret(imported):
    report = imported.report
    counts = {text: int(count) for count, text in re.findall(r"^ +(\d+)  (.*)", report, re.MULTILINE)}
    assert (counts["GroupMember"], counts["UserRelationship"]) == (4, 11)
    other_than_one = {"BESIDE_BLOCK": 2, "NEEDLESS_REQUEST": 2, "PENDING_HELD": 2, "PRIVATE_URL": 2}
    other_than_one |= {"UNKNOWN_SCHEMA": 2, "INVALID_PAIR": 0, "PENDING_QUEUED": 0, "OLD_DELIVERY": 0}
    other_than_one |= {"UNUSED_VALUE": 0, "OVER_CAP": 2, "LONG_ID": 3, "UNINDEXABLE_ID": 2}
    assert {each.name: counts.get(each.text, 0) for each in Finding} == {
        each.name: other_than_one.get(each.name, 1) for each in Finding
    }
    assert "AuditEntry: 1,015 of 1,015" in report and "config.friends.tags.maxPerUser" in report
    assert not re.search(f"{studio.WEBHOOK_SECRET}|{studio.CODE}|scrypt|127.0.0.1", report)
    assert (
        imported.trial.partition("Rows read")[2].splitlines()[:-1]
        == report.partition("Rows read")[2].splitlines()[:-1]
    )


def test_the_indexes_are_all_back(imported, target):
    script = (
        "from django.db import connection as c; print(*c.introspection.get_constraints(c.cursor(), {!r}))"
    )
    names = target.run("shell", "-c", script.format(AuditEntry._meta.db_table)).stdout.split()
    assert {index.name for index in AuditEntry._meta.indexes} <= set(names)


def test_the_console_shows_what_was_imported(imported):
    with browser(imported.server.url) as operator:
        sign_in(operator, *first_login(imported.server))
        of_game = ("", "groups/", "audit/", "bans/", "keys/", "webhooks/", "analytics/", "config/")
        ada = re.search(r"players/[0-9a-f-]{36}/", operator.get("/console/members/mada/").text)[0]
        for path in (
            *("", "players/", ada, f"{ada}friends/", "members/mbo/"),
            *(
                "groups/cguild/",
                "groups/cchild/audit/",
                "groups/cchild/edit/",
                "webhooks/codd/",
                "deliveries/cd1/",
            ),
            *(f"games/cgame/{page}" for page in of_game),
            "games/cgame2/audit/",
        ):
            assert operator.get(f"/console/{path}").status_code == 200, path


def test_a_second_run_is_refused_in_one_line(imported):
    assert imported.again.returncode == 1
    assert re.fullmatch(r"junjo: nothing was imported: .* imported before\n", imported.again.stderr)


def test_rows_keep_their_ids_times_and_text(game, imported):
    guild = game.get("/v1/groups/cguild").ok()
    assert (guild["name"], guild["createdAt"], guild["memberCount"]) == (studio.AWKWARD, THEN, 2)
    child = game.get("/v1/groups/cchild").ok()
    assert (child["name"], child["parentGroupId"]) == ("NULL", "cguild")
    assert json.dumps(child["metadata"]).count("a") == 1500
    members = {each["userId"]: each for each in game.get("/v1/groups/cguild/members").ok()["items"]}
    ada = members["ada"]
    assert (ada["notesPublic"], ada["notesPrivate"], ada["metadata"]) == ("", None, {"big": 1e21})
    assert (ada["invitationId"], members["bo"]["roles"], members["cghost"]["id"]) == (
        "cused",
        ["cscout"],
        "mghost",
    )
    assert (members["cy"]["status"], members["cy"]["bannedUntil"]) == ("banned", LATER)
    assert game.check("ada", "cguild", "vault.open")["viaRoleId"] == "cwarden"
    assert game.get("/v1/bans/ed").ok()["bannedBy"] == "mod"
    targets = [game.get(f"/v1/invitations/inv_{name}").ok()["targetUserId"] for name in ("long", "noise")]
    assert targets == [studio.LONG_ID, studio.NOISE[:255] + "..."]
    linked = imported.server.admin.get("/v1/users/cada/games").ok()["games"]
    assert sorted(each["externalUserId"] for each in linked) == ["ADA", "ada"]
    friends = imported.server.admin.get("/v1/admin/games/cgame/config").ok()["config"]["friends"]
    assert (friends["maxFriends"], friends["tags"]["maxPerUser"]) == (1, 20)


@pytest.mark.parametrize("feed", ["/v1/groups/cguild/audit", "/v1/admin/games/cgame/audit"])
def test_entries_of_one_millisecond_page_in_order_without_loss(game, imported, feed):
    caller, seen, before = imported.server.admin if "admin" in feed else game, [], ""
    while before is not None:
        page = caller.get(f"{feed}?limit=5&actions=member.invited{before}").ok()
        seen += [(entry["id"], entry["createdAt"]) for entry in page["items"]]
        before = page["nextCursor"] and f"&before={quote(page['nextCursor'])}"
    assert seen == [(entry_id, THEN) for entry_id in reversed(studio.BULK_INVITES)]


def test_broken_friend_rows_are_settled(game):
    def listed(path, key="items"):
        return [item["id"] for item in game.get(f"/v1/users/{path}").ok()[key]]

    assert listed("ada/friends") == ["ada-friend-cy", "ada-friend-bo"]
    assert listed("ada/friends?tagId=ctag") == ["ada-friend-bo"]
    assert (listed("bo/friends"), listed("di/blocks")) == (["bo-friend-ada"], ["di-blocked-ada"])
    assert listed("ada/friend-requests", "inbound") == listed("ada/friend-requests", "outbound") == []
    assert (listed("di/friend-requests", "inbound"), listed("ed/friend-requests", "inbound")) == (
        ["ed-request-di"],
        [],
    )
    assert game.get("/v1/users/ada/friends/bo/relationship").ok() == {"state": "friends", "since": LATER}


def test_pending_deliveries_are_not_queued(game, imported):
    statuses = {
        each["id"]: each["status"] for each in game.get("/v1/webhooks/chook/deliveries").ok()["items"]
    }
    assert statuses == {"cd1": "failed", "cd2": "delivered"}
    reader = imported.server.admin.post("/v1/admin/games/cgame/api-keys", {"readOnly": True}).ok()["key"]
    assert imported.server.api(reader).get("/v1/webhooks").status == 200


def test_keys_passcodes_and_codes_go_on_working(game, imported):
    for token in (studio.REVOKED_KEY, studio.KEY + "x"):
        assert imported.server.api(token).get("/v1/whoami").status == 401
    join = "/v1/groups/cguild/join"
    assert (
        game.post(join, {"userId": "di", "passcode": studio.PASSCODE.strip()}).error[1] == "passcode_invalid"
    )
    assert game.post(join, {"userId": "di", "passcode": studio.PASSCODE}).ok()["roles"] == ["cscout"]
    assert game.post(f"/v1/invitations/{studio.CODE}/accept", {"userId": "new"}).ok()["roles"] == ["cwarden"]
    assert game.post("/v1/invitations/inv_used/accept", {"userId": "late"}).error == (410, "invitation_used")


def test_export_and_erasure_find_what_was_imported_and_the_log_verifies(imported, game, target):
    checkpoint = seal_deployment(target)
    export = game.get("/v1/users/ada/export").ok()
    assert [[each["id"] for each in export[part]] for part in ("auditEntries", "invitations")] == [
        ["cj"],
        ["cused"],
    ]
    game.delete("/v1/users/ada").ok()
    assert not re.search(r'"c?ada"', json.dumps(game.audit("cguild")))
    imported.server.admin.delete("/v1/admin/games/cgame2/users/ADA").ok()  # The same person.
    rows = target.run("dumpdata", "--all").stdout
    assert '"cguild"' in rows and not re.findall(r'"cada[".]', rows)
    assert " 0 rewritten" not in assert_verifies(target, checkpoint)
