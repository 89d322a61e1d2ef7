"""On PostgreSQL statements are held back to share round trips, which must change nothing but the cost."""

from contextlib import suppress

import pytest
from django.db import DatabaseError, IntegrityError, connection, transaction

from games.models import ApiKey, Game
from junjo.db.postgresql import queue
from junjo.db.prepared import run
from junjo.db.saving import insert, save_fields

pytestmark = [
    pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has no round trips"),
    pytest.mark.django_db(transaction=True),
]


def names():
    return sorted(Game.objects.values_list("name", flat=True))


@pytest.fixture
def round_trips(monkeypatch):
    """The batches that have been sent, by the first words of their statements."""
    sent, exchange = [], queue.StatementQueue._exchange

    def noting(self, batch, *afterwards):
        sent.append([statement.sql.split()[0] for statement in batch])
        return exchange(self, batch, *afterwards)

    monkeypatch.setattr(queue.StatementQueue, "_exchange", noting)
    return sent


def test_writes_travel_with_the_next_read_or_the_commit(round_trips):
    with transaction.atomic():
        insert(game := Game(name="a"))
        with transaction.atomic():
            assert run("SELECT name FROM games_game", []) == [("a",)]
        save_fields(game, name="b")
    assert round_trips == [["BEGIN", "INSERT", "SAVEPOINT"], ["SELECT"], ["RELEASE", "UPDATE", "COMMIT"]]
    assert names() == ["b"]


def test_the_orm_sees_what_is_held_and_a_rollback_undoes_it():
    with transaction.atomic():
        insert(Game(name="sent"))
        assert names() == ["sent"]
        insert(Game(name="held"))
        transaction.set_rollback(True)
    with transaction.atomic():
        insert(Game(name="next"))
    assert names() == ["next"]


def test_a_failure_commits_nothing():
    with pytest.raises(IntegrityError), transaction.atomic():
        insert(game := Game(name="a"), game)
    assert names() == []


def test_a_failure_that_an_inner_block_takes_for_its_own_is_no_commit():
    announced = []
    with pytest.raises(DatabaseError, match="cannot be committed"), transaction.atomic():
        transaction.on_commit(lambda: announced.append("saved"))
        insert(game := Game(name="a"), game)
        with suppress(IntegrityError), transaction.atomic():
            insert(Game(name="optional"))
    assert (names(), announced) == ([], [])


def test_a_deferred_constraint_fails_in_a_transaction_and_outside_one():
    with pytest.raises(IntegrityError), transaction.atomic():
        insert(ApiKey(game_id="none", prefix="a", secret_hash="a"))
        connection.submit_after_commit("SELECT 1", [])
    with pytest.raises(IntegrityError):
        insert(ApiKey(game_id="none", prefix="a", secret_hash="a"))
    assert not ApiKey.objects.exists()


def test_an_inner_block_takes_only_its_own_writes_with_it():
    with transaction.atomic():
        insert(game := Game(name="before"))
        with pytest.raises(IntegrityError), transaction.atomic():
            insert(Game(name="failed"), game)
        with pytest.raises(ZeroDivisionError), transaction.atomic():
            insert(Game(name="abandoned"))
            raise ZeroDivisionError
        insert(Game(name="later"))
    assert names() == ["before", "later"]


def test_a_statement_that_was_skipped_is_prepared_the_next_time():
    with pytest.raises(IntegrityError), transaction.atomic():
        insert(game := Game(name="a"), game)
        run("SELECT 'skipped once'", [])
    assert run("SELECT 'skipped once'", []) == [("skipped once",)]


def test_a_statement_that_the_session_has_lost_fails_only_once():
    run("SELECT 'lost'", [])
    connection.cursor().execute("DEALLOCATE ALL")
    with pytest.raises(DatabaseError):
        run("SELECT 'lost'", [])
    assert run("SELECT 'lost'", []) == [("lost",)]
    connection.close()


def test_a_connection_keeps_a_bounded_number_of_statements(monkeypatch):
    monkeypatch.setattr(queue, "MAX_PREPARED", 5)
    assert [run(f"SELECT {number % 8}", [])[0][0] for number in range(16)] == [*range(8)] * 2
    assert run("SELECT count(*) <= 7 FROM pg_prepared_statements", []) == [(True,)]


def test_what_follows_a_commit_cannot_fail_it_and_is_dropped_by_a_rollback():
    rename = "UPDATE games_game SET name = %s"
    with transaction.atomic():
        insert(Game(name="a"))
        connection.submit_after_commit("SELECT 1 / %s", [0])
    with transaction.atomic():
        connection.submit_after_commit(rename, ["rolled back"])
        transaction.set_rollback(True)
    with transaction.atomic():
        assert names() == ["a"]
    with transaction.atomic():
        connection.submit_after_commit(rename, ["b"])
        assert names() == ["a"]
    assert names() == ["b"]
