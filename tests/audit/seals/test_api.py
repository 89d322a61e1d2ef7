import json
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from model_bakery import baker

from audit.models import AuditEntry
from audit.seals.checkpoints import announce_checkpoints, read_checkpoint
from events.models import Delivery
from junjo import clock
from junjo_client import Junjo
from tests.audit.seals.support import keep_for, prune, seal
from tests.support.database import count_queries
from tests.support.games import read_only
from tests.support.routes import undone


def page(api, after="start", limit=100):
    return api.get(f"/v1/audit?after={after}&limit={limit}").ok()


def put(api, count=1, ago=timedelta(), **fields):
    fields = {"game_id": api.game_id, "payload": {}, "created_at": clock.now() - ago} | fields
    return [entry.id for entry in baker.make(AuditEntry, count, _bulk_create=True, **fields)]


def ids(found):
    return [entry["id"] for entry in found["items"]]


def test_the_feed_gives_each_sealed_entry_once(api, outsider, group):
    outsider.group()
    cursor = page(api)["nextCursor"]
    api.member(group, "ada")
    api.post("/v1/bans", {"userId": "bo"}).ok()
    assert page(api) == {"items": [], "nextCursor": cursor}
    seal()
    now = api.get("/v1/audit").ok()
    late = put(api, ago=timedelta(days=1))
    seal()

    read = []
    while (found := page(api, cursor, limit=3))["items"]:
        read, cursor = read + found["items"], found["nextCursor"]
    assert found["nextCursor"] == cursor
    assert [entry for entry in read if entry["groupId"]] == api.audit(group)
    assert (len(read), read[-1]["id"]) == (4, late[0])
    assert (now["items"], ids(page(api, now["nextCursor"]))) == ([], late)


def test_a_page_has_up_to_a_thousand_entries_and_a_few_megabytes(api):
    put(api, 1001, ago=timedelta(hours=1))
    put(api, 6, payload={"text": "x" * 1_000_000})
    seal()
    page(api)
    assert count_queries(lambda: page(api, limit=1)) == count_queries(lambda: page(api, limit=1000))
    assert len((first := page(api, limit=1000))["items"]) == 1000
    assert len(page(api, first["nextCursor"], 1000)["items"]) == 6


def test_a_read_only_key_sees_no_code_and_no_key_an_operators_name(api, admin, group):
    admin.post(f"/v1/admin/games/{api.game_id}/groups/{group}/invitations", {}).ok()
    seal()
    for client in api, read_only(api):
        assert page(client)["items"] == client.audit(group)
    assert page(read_only(api))["items"][1]["payload"]["code"] is None


def test_bad_parameters(api, outsider):
    events = api.get("/v1/events").ok()["nextCursor"]
    for query in ("limit=1001", "limit=0", "wait=31", "after=x", "after=1-0-ab", f"after={events}"):
        assert api.get(f"/v1/audit?{query}").error == (400, "bad_request"), query
    assert api.get(f"/v1/audit?after={page(outsider)['nextCursor']}").status == 400


def test_a_cursor_expires_only_if_its_reader_has_missed_something(api, admin, travel):
    keep_for(admin, api, 7).ok()
    put(api, 3)
    seal()
    behind, caught_up = page(api, limit=2)["nextCursor"], page(api)["nextCursor"]
    travel(days=9)
    kept = put(api)
    seal()
    prune(api)
    assert api.get(f"/v1/audit?after={behind}").error == (410, "cursor_expired")
    assert ids(page(api, caught_up)) == ids(page(api)) == kept

    # An old entry that came late leaves a hole in the middle of the chain.
    before_the_hole = page(api)["nextCursor"]
    put(api, ago=timedelta(days=30))
    kept += put(api)
    prune(api)
    assert api.get(f"/v1/audit?after={before_the_hole}").status == 410
    first = page(api, limit=1)
    assert ids(first) + ids(page(api, first["nextCursor"])) == kept


def test_a_cursor_from_a_history_that_a_restore_took_away(api):
    with undone():
        put(api)
        seal()
        lost = page(api)["nextCursor"]
    assert api.get(f"/v1/audit?after={lost}").status == 410
    put(api, 2)
    seal()
    assert api.get(f"/v1/audit?after={lost}").status == 410


def test_a_key_gets_its_own_games_checkpoint_and_the_admin_token_all(api, outsider, admin, group):
    assert api.get("/v1/audit/checkpoint").ok()["chains"] == []
    outsider.group()
    keep_for(admin, api, 7).ok()
    seal()
    own = read_only(api).get("/v1/audit/checkpoint").ok()
    [head] = read_checkpoint(json.dumps(own).encode())["chains"]
    assert (head["gameId"], head["number"], head["size"]) == (api.game_id, 1, 1)
    assert admin.get(f"/v1/admin/games/{api.game_id}/audit/checkpoint").ok()["chains"] == [head]
    every = admin.get("/v1/admin/audit/checkpoint").ok()["chains"]
    assert {one["gameId"] for one in every} == {api.game_id, outsider.game_id, None}


def test_the_event_goes_to_webhooks_that_name_it_when_the_chain_has_grown(api, group, settings):
    settings.WEBHOOK_ALLOW_PRIVATE_HOSTS = True
    for events in (["audit.checkpoint"], []):
        api.post("/v1/webhooks", {"url": "http://127.0.0.1/never-sent", "events": events}).ok()
    for grows in (True, False, True):
        if grows:
            put(api)
            seal()
        announce_checkpoints()

    sent = [delivery.event for delivery in Delivery.objects.order_by("id")]
    assert [read_checkpoint(json.dumps(event).encode())["chains"][0]["size"] for event in sent] == [2, 3]
    assert "audit.checkpoint" not in str(api.get("/v1/events?after=start&types=*").ok())


@pytest.mark.processes
def test_a_real_server_seals_by_itself_and_wakes_a_long_poll(deployment, tmp_path):
    server = deployment.serve()
    api = server.new_game()
    with Junjo(api.token, base_url=server.url) as junjo, ThreadPoolExecutor() as threads:
        waiting = threads.submit(junjo.audit.poll, after="start", wait=30)
        group = api.group()
        [entry] = waiting.result().items
        assert (entry.action, entry.group_id) == ("group.created", group)
        assert junjo.audit.poll(after=waiting.result().next_cursor, wait=1).items == []
        checkpoint = junjo.audit.checkpoint()
    assert checkpoint.chains[0].size == 1
    (file := tmp_path / "checkpoint.json").write_text(json.dumps(checkpoint.raw))
    verified = deployment.run("verifyaudit", "--game", api.game_id, "--checkpoint", str(file))
    assert (verified.returncode, "OK: 1 verified" in verified.stdout) == (0, True), verified
