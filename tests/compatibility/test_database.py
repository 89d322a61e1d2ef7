"""A database that the release filled (see record.py) opens whole. This guards every migration since."""

import gzip
import json
import sqlite3
from contextlib import closing
from itertools import islice
from pathlib import Path

import psycopg
import pytest

from tests.deployment.signing_in import browser, is_signed_in, sign_in
from tests.support.receivers import Receiver
from tests.support.recordings import comparable
from tests.support.servers import Deployment, wait_for
from tests.support.streams import listen


def read(name):
    return gzip.decompress((Path(__file__).with_name("ac4494a") / f"{name}.gz").read_bytes()).decode()


RECORDED = json.loads(read("recorded.json"))
GUILD = f"/v1/groups/{RECORDED['guild']}"
# However old the recording is by now.
KEEP_ALL = {"JUNJO_EVENT_RETENTION_DAYS": 36_500, "JUNJO_DELIVERY_RETENTION_DAYS": 36_500}


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("released")) as deployment:
        if deployment.database_url:
            with psycopg.connect(deployment.database_url) as database:
                database.execute(read("postgresql.sql"))
        else:
            deployment.data_dir.mkdir()
            with closing(sqlite3.connect(deployment.data_dir / "junjo.sqlite3")) as database:
                database.executescript(read("sqlite.sql"))
        yield deployment


@pytest.fixture(scope="module")
def server(upgraded):
    return upgraded.serve(JUNJO_BACKGROUND_WORK=0, WEBHOOK_ALLOW_PRIVATE_HOSTS=1, **KEEP_ALL)


@pytest.fixture(scope="module")
def game(server):
    return server.api(RECORDED["key"], RECORDED["gameId"])


@pytest.fixture(scope="module", autouse=True)
def responses(server, game):
    """Read before any test writes."""
    paths = RECORDED["responses"]
    return {path: (server.admin if path.startswith("/v1/admin") else game).get(path).ok() for path in paths}


def test_every_response_is_what_the_release_gave(server, responses):
    assert "Created" not in server.output
    for path, recorded in RECORDED["responses"].items():
        ignored = {"exportedAt": None} if path.endswith("/export") else {}
        if ignored:
            responses[path], recorded = responses[path] | ignored, recorded | ignored
        assert comparable(responses[path], recorded) == comparable(recorded, recorded), path
    for entry in RECORDED["operations"]:
        assert server.admin.get(f"/api/audit-logs/{entry['id']}").ok().items() >= entry.items()


def test_its_events_are_in_the_feed_and_a_stream_resumes(game):
    events = RECORDED["events"]
    assert game.get("/v1/events?after=start&limit=100").ok()["items"][: len(events)] == events
    of_guild = [event for event in events if event.get("groupId") == RECORDED["guild"]]
    missed = of_guild[[event["id"] for event in of_guild].index(RECORDED["lastEventId"]) + 1 :]
    with listen(game, RECORDED["guild"], RECORDED["lastEventId"]) as stream:
        assert [frame.data for frame in islice(stream, len(missed))] == missed


def test_keys_keep_their_rights(server):
    assert server.api(RECORDED["revokedKey"]).get(GUILD).status == 401
    reader = server.api(RECORDED["readOnlyKey"])
    assert (reader.get(GUILD).status, reader.patch(GUILD, {"name": "Mine"}).status) == (200, 403)


@pytest.mark.parametrize(
    ("name", "role"), [("admin", "owner"), ("moderator", "moderator"), ("viewer", "viewer")]
)
def test_operators_keep_their_password_and_role(server, name, role):
    game = f"/console/games/{RECORDED['gameId']}"
    with browser(server.url) as operator:
        sign_in(operator, name, RECORDED["passwords"][name])
        assert is_signed_in(operator)
        for_each_role = [f"{game}/", f"{game}/bans/new/", "/console/operators/"]
        allowed = [operator.get(path).status_code == 200 for path in for_each_role]
    assert allowed == [True, role != "viewer", role == "owner"]


def test_codes_passcodes_requests_and_bans_still_hold(game):
    join = f"/v1/groups/{RECORDED['locked']}/join"
    assert game.post(join, {"userId": "new", "passcode": "open barley"}).status == 403
    assert game.post(join, {"userId": "new", "passcode": "open sesame"}).status == 201
    game.post(f"/v1/invitations/{RECORDED['code']}/accept", {"userId": "new"}).ok()
    assert game.check("new", RECORDED["guild"], "vault.open")["allowed"]
    game.post(f"{GUILD}/join-requests/{RECORDED['request']}/approve").ok()
    assert game.check("hopeful", RECORDED["guild"], "chat")["allowed"]
    for user_id in ("outlaw", "cheat"):
        assert game.post(f"{GUILD}/join", {"userId": user_id}).error == (403, "banned")


def test_later_rules_see_the_old_rows(game):
    game.put("/v1/kinds/guild", {"uniqueNames": True}).ok()
    assert game.post("/v1/groups", {"kind": "guild", "name": "OTTERS"}).error == (409, "name_taken")
    # "returner" joined before "bo", but left and came back.
    game.put(f"{GUILD}/owner", {"userId": "guest"}).ok()
    for user_id in ("ada", "new", "guest"):
        game.post(f"{GUILD}/leave", {"userId": user_id})
    assert game.get(GUILD).ok()["ownerUserId"] == "bo"


def test_queued_deliveries_are_sent_under_their_ids_and_secret(upgraded, game):
    pending = [each for each in RECORDED["deliveries"] if each["status"] == "pending"]
    assert {each["attempts"] for each in pending} == {0, 1}
    with Receiver() as receiver:
        game.patch(f"/v1/webhooks/{RECORDED['endpoint']}", {"url": receiver.url}).ok()
        worker = upgraded.start("worker", WEBHOOK_ALLOW_PRIVATE_HOSTS=1, **KEEP_ALL)
        wanted = {(each["id"], each["eventId"]) for each in pending}

        def sent():
            signed = [each for each in list(receiver.requests) if each.is_signed()]
            return {(each.headers["x-junjo-delivery-id"], each.json["id"]) for each in signed}

        wait_for(lambda: sent() >= wanted, "the queued deliveries")
        worker.stop()
    assert sent().isdisjoint(
        (each["id"], each["eventId"]) for each in RECORDED["deliveries"] if each not in pending
    )
