"""A post takes no group's lock, so these show that it still comes wholly before or after what forbids it."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from django.db import connection, transaction

from tests.support.environment import POSTGRESQL_URL
from tests.support.races import race
from tests.support.servers import wait_for

pytestmark = [
    pytest.mark.django_db(transaction=True),
    pytest.mark.skipif(not POSTGRESQL_URL, reason="SQLite has one writer"),
]


def in_channel(clan, user_id):
    return clan.post(user_id)


def directly(clan, user_id):
    return clan.send(user_id, "owner")


# What is posted, what forbids it, and the error that follows.
RIVALS = [
    (in_channel, lambda clan, user: clan.api.post(f"{clan.of(user)}/kick"), "permission_denied"),
    (in_channel, lambda clan, user: clan.deny_chat(user), "muted"),
    (in_channel, lambda clan, user: clan.api.put(f"/v1/mutes/{user}"), "muted"),
    (in_channel, lambda clan, user: clan.api.post("/v1/bans", {"userId": user}), "banned"),
    (directly, lambda clan, user: clan.api.put(f"/v1/mutes/{user}"), "muted"),
    (directly, lambda clan, user: clan.block("owner", user), "permission_denied"),
]


@contextmanager
def uncommitted(write):
    """The write is done on entry, and commits on exit."""
    written, may_commit = threading.Event(), threading.Event()

    def hold():
        try:
            with transaction.atomic():
                write().ok()
                written.set()
                may_commit.wait()
        finally:
            written.set()
            connection.close()

    with ThreadPoolExecutor(1) as thread:
        held = thread.submit(hold)
        written.wait()
        try:
            yield
        finally:
            may_commit.set()
        held.result()


def is_anyone_waiting():
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
        )
        return cursor.fetchone()


def overtaking(first, second):
    """Start `second` while `first` is uncommitted. It must wait, and its response is returned."""
    with ThreadPoolExecutor(1) as thread:
        with uncommitted(first):
            response = thread.submit(lambda: race(lambda _: second(), [None])[0])
            wait_for(lambda: is_anyone_waiting() or response.done())
            assert not response.done()
        return response.result()


@pytest.mark.parametrize("post_first", [True, False])
def test_a_post_and_what_forbids_it_wait_for_each_other(clan, post_first):
    clan.configure(directMessages="anyone")
    for number, (post, forbid, code) in enumerate(RIVALS):
        user = f"racer-{number}"
        clan.api.member(clan.id, user)
        post(clan, user).ok()
        writes = [lambda step=step, user=user: step(clan, user) for step in (post, forbid)]
        if post_first:
            overtaking(*writes).ok()
        refused = post(clan, user) if post_first else overtaking(*reversed(writes))
        assert refused.error == (403, code), number


def test_an_erasure_takes_a_message_that_was_under_way(clan):
    clan.say("recruit")
    overtaking(lambda: clan.post("recruit"), lambda: clan.api.delete("/v1/users/recruit")).ok()
    assert clan.texts() == []


def test_a_post_that_is_under_way_holds_up_no_other_write_of_its_group(clan):
    with uncommitted(lambda: clan.post("recruit")):
        clan.api.member(clan.id, "newcomer")
        clan.api.post(f"{clan.of('veteran')}/kick").ok()
        clan.api.patch(clan.path, {"name": "Minks"}).ok()
        clan.say("owner", channel="news")


def test_posts_at_once_have_one_order_in_the_history_and_in_the_feed(clan):
    authors = ["owner", "officer", "peer", "veteran", "recruit"]
    for author in authors:
        clan.say(author)
    posted = race(lambda author: [clan.say(author) for _ in range(5)], [*authors, None])
    history = [one["id"] for one in clan.api.every(clan.messages())][::-1]
    assert sorted(history[len(authors) :]) == sorted(id_ for ids in posted for id_ in ids)
    assert [event["message"]["id"] for event in clan.feed()] == history


def test_a_retry_posts_once_and_the_rate_limit_is_exact(clan):
    clan.configure(messagesPerTenSeconds=4)
    clan.say("recruit", "First")
    retries = race(lambda _: clan.post("recruit", "Once", headers={"idempotency-key": "k"}), range(4))
    assert len({response.body["id"] for response in retries if response.status == 201}) == 1
    assert clan.texts() == ["First", "Once"]
    assert sorted(race(lambda _: clan.post("recruit").status, range(5))) == [201, 201, 429, 429, 429]


def test_a_report_is_made_once_and_resolved_once(clan):
    message_id = clan.say("veteran")
    clan.say("recruit")
    made = race(lambda _: clan.report("recruit", messageId=message_id), range(4))
    assert sorted(one.status for one in made) == [200, 200, 200, 201]
    resolve = f"/v1/reports/{made[0].body['id']}/resolve"
    decided = race(
        lambda outcome: clan.api.post(resolve, {"outcome": outcome}).status, ["actioned", "dismissed"]
    )
    assert (sorted(decided), len(clan.feed("report.resolved"))) == ([200, 409], 1)


def test_a_message_is_deleted_once(clan):
    message_id = clan.say("recruit")
    clan.say("officer")
    race(lambda user_id: clan[user_id].delete(f"/v1/messages/{message_id}"), ["recruit", "officer", None])
    assert len(clan.feed("message.deleted")) == 1
