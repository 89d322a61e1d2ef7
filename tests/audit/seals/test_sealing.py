import threading
from datetime import timedelta
from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection, transaction
from model_bakery import baker

from audit.models import AuditEntry, Chain, Leaf, Seal, UnsealedEntry
from audit.seals import listeners, sealing
from audit.seals.logs import OPERATIONS_LOG, Log
from audit.seals.sealing import seal_batch, seal_logs
from audit.seals.waiting import has_unsealed_entries, oldest_unsealed_age
from junjo import clock
from tests.audit.seals.support import problems, report_of, seal, sql
from tests.support.database import count_queries
from tests.support.races import race

on_postgresql = pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has one writer")


def put(api, count=1, **fields):
    fields = {"game_id": api.game_id, "action": "member.joined", "payload": {}} | fields
    return baker.make(AuditEntry, count, _bulk_create=True, **{"created_at": clock.now()} | fields)


@pytest.fixture
def heard(monkeypatch):
    batches = []

    def listen(game_id, batch):
        assert connection.in_atomic_block
        batches.append((game_id, batch))

    monkeypatch.setattr(listeners, "SEAL_LISTENERS", [listen])
    return batches


def test_each_game_and_the_operations_log_have_a_chain(api, outsider, admin, group):
    api.member(group, "ada")
    outsider.group()
    admin.post("/v1/admin/games", {"name": "A third"}).ok()
    assert (report_of(api).verified, report_of(api).unsealed) == (0, 2)

    seal_logs()

    assert not has_unsealed_entries()
    assert [report_of(log).verified for log in (api, outsider, OPERATIONS_LOG)] == [2, 1, 1]
    assert problems() == []


def test_the_age_of_the_oldest_unsealed_entry(api, outsider, travel):
    travel(to=(start := clock.now()))
    assert oldest_unsealed_age() == timedelta()
    put(api, created_at=start - timedelta(seconds=4))
    put(outsider, 20, created_at=start - timedelta(seconds=9))
    assert oldest_unsealed_age() == timedelta(seconds=9)
    assert count_queries(oldest_unsealed_age) == 4
    seal()
    assert oldest_unsealed_age() == timedelta()


def test_a_batch_costs_the_same_statements_whatever_its_size(api):
    def cost(count):
        put(api, count)
        return count_queries(lambda: seal_batch(Log.of_game(api.game_id)))

    cost(1)
    assert cost(1) == cost(300)


def test_listeners_hear_of_each_entry_once_in_the_sealing_transaction(api, group, heard):
    api.member(group, "ada")
    seal()
    api.member(group, "bo")
    listeners.SEAL_LISTENERS.insert(0, lambda game_id, batch: 1 / 0)
    seal_logs()
    assert report_of(api).unsealed == 1
    del listeners.SEAL_LISTENERS[0]
    seal()

    assert {game_id for game_id, _ in heard} == {api.game_id}
    assert [
        (entry.id, entry.group_id, entry.action, clock.iso(entry.created_at), entry.payload)
        for _, batch in heard
        for entry in batch
    ] == [(e["id"], group, e["action"], e["createdAt"], e["payload"]) for e in api.audit(group)]


def test_large_entries_make_small_batches(api, heard):
    put(api, 5, payload={"text": "x" * 400_000})
    seal()
    assert [len(batch) for _, batch in heard] == [3, 2]
    assert report_of(api).verified == 5


def test_a_malformed_row_that_is_put_straight_in_is_sealed_like_any_other(api, heard):
    sql(
        "INSERT INTO audit_auditentry (id, game_id, action, payload, created_at)"
        " VALUES ('x', %s, 'member.left', 'no JSON', '2020-01-01 00:00:00')",
        api.game_id,
    )
    seal()
    report = report_of(api)
    assert (report.verified, report.found, report.problems) == (1, 1, [])
    assert heard[0][1][0].payload == {}


def test_entries_from_before_the_triggers_are_sealed_first_and_once(api, outsider, heard, monkeypatch):
    monkeypatch.setattr(sealing, "BATCH_SIZE", 3)
    long_ago = clock.now() - timedelta(days=30)
    old = put(api, 7, created_at=long_ago)
    UnsealedEntry.objects.all().delete()
    migration = import_module("audit.migrations.0006_queue_for_sealing")
    monkeypatch.setattr(migration, "run", lambda statements, editor: None)
    migration.start_queueing(apps, None)
    new = put(api, 2)

    assert list(Chain.objects.values_list("log", flat=True)) == [f"game:{api.game_id}"]
    assert oldest_unsealed_age() >= timedelta(days=30)
    assert (report_of(api).unsealed, problems()) == (9, [])
    seal_batch(Log.of_game(api.game_id))
    halfway = report_of(api)
    assert (halfway.verified, halfway.unsealed, halfway.problems) == (3, 6, [])
    seal()

    assert [entry.id for _, batch in heard for entry in batch] == [entry.id for entry in old + new]
    assert (report_of(api).verified, report_of(api).found, problems()) == (9, 7, [])


@on_postgresql
def test_several_sealers_miss_no_entry_that_commits_late(transactional_db, api, heard, monkeypatch):
    monkeypatch.setattr(sealing, "BATCH_SIZE", 4)
    written, overtaken = threading.Barrier(4), threading.Event()

    def commit_late():
        with transaction.atomic():
            put(api, 3, created_at=clock.now() - timedelta(minutes=5))
            written.wait(30)
            assert overtaken.wait(30)
        seal()

    def write_and_seal():
        written.wait(30)
        for _ in range(10):
            put(api, 3)
            seal()
        overtaken.set()

    race(lambda work: work(), [commit_late, *[write_and_seal] * 3])

    assert not has_unsealed_entries()
    ids = sorted(AuditEntry.objects.values_list("id", flat=True))
    assert sorted(entry.id for _, batch in heard for entry in batch) == ids
    assert sorted(Leaf.objects.values_list("position", flat=True)) == list(range(1, 94))
    assert Seal.objects.count() >= 24
    assert problems() == []


@on_postgresql
def test_erasures_sealers_and_verification_race(transactional_db, api, group):
    players = [f"player-number-{number}" for number in range(4)]
    for player in players:
        api.member(group, player)
        api.post(f"/v1/groups/{group}/members/{player}/kick", {"reason": " ".join(players)}).ok()
        if player == players[1]:
            seal()
    found = []

    def seal_and_verify():
        for _ in range(5):
            seal()
            found.extend(problems())

    erasures = [lambda player=player: api.delete(f"/v1/users/{player}").ok() for player in players]
    race(lambda work: work(), [*erasures, seal_and_verify, seal_and_verify])

    assert found == problems() == []
    assert report_of(api).erased >= 4
