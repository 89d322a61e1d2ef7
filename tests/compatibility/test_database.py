"""A database that a release filled (see record.py) opens whole. This guards every migration since."""

import gzip
import json
import sqlite3
from contextlib import closing
from itertools import islice
from pathlib import Path

import psycopg
import pytest
from django_otp.oath import totp

from events.types import is_wanted
from tests.audit.seals.support import assert_verifies, seal_deployment
from tests.deployment.signing_in import browser, is_signed_in, sign_in
from tests.support.receivers import Receiver
from tests.support.recordings import comparable
from tests.support.servers import Deployment, wait_for
from tests.support.streams import listen

pytestmark = pytest.mark.both_databases

# Oldest first. Each holds all that the one before it does.
RELEASES = ["ac4494a", "ebc82cb"]
# However old the recording is by now.
KEEP_ALL = {"JUNJO_EVENT_RETENTION_DAYS": 36_500, "JUNJO_DELIVERY_RETENTION_DAYS": 36_500}


def read(release, name):
    return gzip.decompress((Path(__file__).with_name(release) / f"{name}.gz").read_bytes()).decode()


def since(release):
    """For a test of what older releases did not have."""
    return pytest.mark.parametrize("release", RELEASES[RELEASES.index(release) :], indirect=True)


@pytest.fixture(scope="module", params=RELEASES)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def recorded(release):
    return json.loads(read(release, "recorded.json"))


@pytest.fixture(scope="module")
def guild(recorded):
    return f"/v1/groups/{recorded['guild']}"


@pytest.fixture(scope="module")
def upgraded(release, tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("released")) as deployment:
        if deployment.database_url:
            with psycopg.connect(deployment.database_url) as database:
                database.execute(read(release, "postgresql.sql"))
        else:
            deployment.data_dir.mkdir()
            with closing(sqlite3.connect(deployment.data_dir / "junjo.sqlite3")) as database:
                database.executescript(read(release, "sqlite.sql"))
        yield deployment


@pytest.fixture(scope="module")
def server(upgraded):
    return upgraded.serve(JUNJO_BACKGROUND_WORK=0, WEBHOOK_ALLOW_PRIVATE_HOSTS=1, **KEEP_ALL)


@pytest.fixture(scope="module")
def game(server, recorded):
    return server.api(recorded["key"], recorded["gameId"])


@pytest.fixture(scope="module", autouse=True)
def responses(server, game, recorded):
    """Read before any test writes."""
    paths = recorded["responses"]
    return {path: (server.admin if path.startswith("/v1/admin") else game).get(path).ok() for path in paths}


def test_every_response_is_what_the_release_gave(server, responses, recorded):
    assert "Created" not in server.output
    for path, given in recorded["responses"].items():
        ignored = {"exportedAt": None} if path.endswith("/export") else {}
        if ignored:
            responses[path], given = responses[path] | ignored, given | ignored
        assert comparable(responses[path], given) == comparable(given, given), path
    for entry in recorded["operations"]:
        assert server.admin.get(f"/api/audit-logs/{entry['id']}").ok().items() >= entry.items()


def test_its_events_are_in_the_feed_and_a_stream_resumes(game, recorded):
    events = recorded["events"]
    fed, cursor = [], "start"
    while (page := game.get(f"/v1/events?after={cursor}&limit=100").ok())["items"]:
        fed, cursor = fed + page["items"], page["nextCursor"]
    assert fed[: len(events)] == events
    by_default = [event for event in events if is_wanted(event["type"], ())]
    of_guild = [event for event in by_default if event.get("groupId") == recorded["guild"]]
    missed = of_guild[[event["id"] for event in of_guild].index(recorded["lastEventId"]) + 1 :]
    with listen(game, recorded["guild"], recorded["lastEventId"]) as stream:
        assert [frame.data for frame in islice(stream, len(missed))] == missed


def test_keys_keep_their_rights(server, recorded, guild):
    assert server.api(recorded["revokedKey"]).get(guild).status == 401
    reader = server.api(recorded["readOnlyKey"])
    assert (reader.get(guild).status, reader.patch(guild, {"name": "Mine"}).status) == (200, 403)


@pytest.mark.parametrize(
    ("name", "role"), [("admin", "owner"), ("moderator", "moderator"), ("viewer", "viewer")]
)
def test_operators_keep_their_password_and_role(server, name, role, recorded):
    game = f"/console/games/{recorded['gameId']}"
    with browser(server.url) as operator:
        sign_in(operator, name, recorded["passwords"][name])
        assert is_signed_in(operator)
        for_each_role = [f"{game}/", f"{game}/bans/new/", "/console/operators/"]
        allowed = [operator.get(path).status_code == 200 for path in for_each_role]
    assert allowed == [True, role != "viewer", role == "owner"]


def test_codes_passcodes_requests_and_bans_still_hold(game, recorded, guild):
    join = f"/v1/groups/{recorded['locked']}/join"
    assert game.post(join, {"userId": "new", "passcode": "open barley"}).status == 403
    assert game.post(join, {"userId": "new", "passcode": "open sesame"}).status == 201
    game.post(f"/v1/invitations/{recorded['code']}/accept", {"userId": "new"}).ok()
    assert game.check("new", recorded["guild"], "vault.open")["allowed"]
    game.post(f"{guild}/join-requests/{recorded['request']}/approve").ok()
    assert game.check("hopeful", recorded["guild"], "chat")["allowed"]
    for user_id in ("outlaw", "cheat"):
        assert game.post(f"{guild}/join", {"userId": user_id}).error == (403, "banned")


def test_later_rules_see_the_old_rows(game, guild):
    game.put("/v1/kinds/guild", {"uniqueNames": True}).ok()
    assert game.post("/v1/groups", {"kind": "guild", "name": "OTTERS"}).error == (409, "name_taken")
    # "returner" joined before "bo", but left and came back.
    game.put(f"{guild}/owner", {"userId": "guest"}).ok()
    for user_id in ("ada", "new", "guest"):
        game.post(f"{guild}/leave", {"userId": user_id})
    assert game.get(guild).ok()["ownerUserId"] == "bo"


@since("ebc82cb")
def test_metrics_keep_their_names_and_types(server, recorded):
    scraped = server.admin.get("/metrics").ok().decode()
    assert [metric for metric in recorded["metrics"] if f"# TYPE {metric}" not in scraped] == []


@since("ebc82cb")
def test_policies_owners_and_cooldowns_still_hold(game, recorded):
    clan, rival = f"/v1/groups/{recorded['clan']}", f"/v1/groups/{recorded['rival']}"
    assert game.post("/v1/groups", {"kind": "clan", "name": "HERONS"}).error == (409, "name_taken")
    assert game.post(f"{rival}/join", {"userId": "kin"}).error == (409, "group_limit_reached")
    assert game.post(f"{rival}/join", {"userId": "quitter"}).error == (409, "cooldown")
    assert game.post(f"{clan}/leave", {"userId": "heir"}).error == (409, "owner_must_hand_over")
    game.post(f"{clan}/join", {"userId": "cousin"}).ok()
    assert game.acting_as("kin").post(f"{clan}/members/cousin/kick").status == 403
    game.post(f"{clan}/members/kin/permissions/clan.kick", {"grant": True}).ok()
    assert game.acting_as("kin").post(f"{clan}/members/cousin/kick").status == 200
    founded = game.group(kind="clan", name="Cranes", creatorUserId="founder")
    assert {role["name"] for role in game.get(f"/v1/groups/{founded}/roles").ok()} == {"Chief", "Kin"}


@since("ebc82cb")
def test_counters_go_on_from_their_values(game, recorded):
    counters = f"/v1/groups/{recorded['clan']}/counters"
    assert game.post(counters, {"add": {"gold": -51}}).error == (409, "counter_too_low")
    added = game.post(counters, {"add": {"gold": 11, "xp": 1}}).ok()
    assert added["counters"] == {"gold": 61, "xp": 2**53 - 1}
    ranked = [(place["group"]["name"], place["value"]) for place in game.every("/v1/rankings/gold")]
    assert ranked == [("Herons", 61), ("Storks", 60)]


@since("ebc82cb")
def test_friends_keep_their_requests_blocks_and_limits(game, recorded):
    def ask(sender, target):
        return game.post(f"/v1/users/{sender}/friend-requests", {"targetJunjoUserId": target})

    assert ask("outlaw", "bo").status == 404
    game.post(f"/v1/friend-requests/{recorded['friendRequest']}/accept").ok()
    assert {each["junjoUserId"] for each in game.every("/v1/users/bo/friends")} == {"ada", "kin", "guest"}
    assert ask("bo", "heir").status == 400  # The game allows three.


@since("ebc82cb")
def test_a_second_factor_is_still_asked_for_and_its_codes_work_once(server, recorded):
    kept = recorded["secondFactor"]

    def opens(code):
        with browser(server.url) as operator:
            sign_in(operator, kept["username"], kept["password"])
            assert not is_signed_in(operator)
            form = {"code": code, "csrfmiddlewaretoken": operator.cookies["csrftoken"]}
            operator.post("/console/login/code/", data=form)
            return is_signed_in(operator)

    # The app's next code, since the recording may have used the present one.
    assert opens(f"{totp(bytes.fromhex(kept['secret']), drift=1):06}")
    assert (opens(kept["unusedCode"]), opens(kept["usedCode"])) == (True, False)


def test_queued_deliveries_are_sent_under_their_ids_and_secret(upgraded, game, recorded):
    pending = [each for each in recorded["deliveries"] if each["status"] == "pending"]
    assert {each["attempts"] for each in pending} == {0, 1}
    with Receiver() as receiver:
        game.patch(f"/v1/webhooks/{recorded['endpoint']}", {"url": receiver.url}).ok()
        worker = upgraded.start("worker", WEBHOOK_ALLOW_PRIVATE_HOSTS=1, **KEEP_ALL)
        wanted = {(each["id"], each["eventId"]) for each in pending}

        def sent():
            signed = [each for each in list(receiver.requests) if each.is_signed()]
            return {(each.headers["x-junjo-delivery-id"], each.json["id"]) for each in signed}

        wait_for(lambda: sent() >= wanted, "the queued deliveries")
        worker.stop()
    assert sent().isdisjoint(
        (each["id"], each["eventId"]) for each in recorded["deliveries"] if each not in pending
    )


@since("ebc82cb")
def test_grants_that_ran_out_are_swept_and_the_others_stay(upgraded, game, recorded):
    clan = recorded["clan"]

    def expired():
        return {entry["action"] for entry in game.audit(clan) if entry["payload"].get("expired")}

    worker = upgraded.start("worker", WEBHOOK_ALLOW_PRIVATE_HOSTS=1, **KEEP_ALL)
    wait_for(lambda: expired() == {"role.unassigned", "permission.override.cleared"}, "the sweep")
    worker.stop()
    allowed = {key: game.check("kin", clan, key)["allowed"] for key in ("map", "chat", "vault.open")}
    assert allowed == {"map": True, "chat": False, "vault.open": False}


def test_its_logs_are_sealed_as_found_and_verify_after_an_erasure(upgraded, game):
    checkpoint = seal_deployment(upgraded)
    game.delete("/v1/users/ada").ok()
    assert " 0 rewritten" not in assert_verifies(upgraded, checkpoint)
