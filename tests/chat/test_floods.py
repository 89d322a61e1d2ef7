"""What a spammer leaves behind must not make reading cost more."""

import pytest
from django.db import connection

from chat.models import Message, Thread
from chat.queries.authors import RATE_WINDOW
from chat.queries.messages import MAX_SEARCHED
from chat.queries.unread import MAX_SEARCHED as MAX_SEARCHED_FOR_UNREAD
from junjo import clock
from tests.groups.rules.test_many_roles import work_of

on_sqlite = pytest.mark.skipif(connection.vendor != "sqlite", reason="It counts SQLite's instructions.")
DELETED = {"deleted_at": clock.EPOCH, "text": None}


def flood(message_id, count, **fields):
    """Repeat a message at the end of its thread."""
    values = Message.objects.values().get(id=message_id) | {"created_at": clock.now() - RATE_WINDOW} | fields
    del values["id"], values["number"]
    thread = Thread.objects.get(id=values["thread_id"])
    numbers = range(thread.last_number + 1, thread.last_number + count + 1)
    Message.objects.bulk_create(Message(**values, number=number) for number in numbers)
    Thread.objects.filter(id=thread.id).update(last_number=numbers[-1])


def test_pages_lead_through_a_blocked_authors_flood_both_ways(clan):
    first = clan.say("owner", "a")
    flood(clan.say("veteran", "Spam"), MAX_SEARCHED + 5)
    for author, text in (None, "b"), ("veteran", "Spam"), ("owner", "c"):
        last = clan.say(author, text)
    flood(last, MAX_SEARCHED + 5, **DELETED)
    clan.say("owner", "d")
    clan.block("recruit", "veteran").ok()

    for limit in 2, 50:
        for query, texts in ("", "dcba"), (f"after={first}", "bcd"):
            found = clan["recruit"].every(f"{clan.messages()}?{query}", limit=limit)
            assert "".join(one["text"] for one in found) == texts


def test_deleted_messages_do_not_shorten_a_page(clan):
    flood(clan.say("veteran", "a"), 2 * MAX_SEARCHED, **DELETED)
    clan.say("veteran", "b")
    page = clan["recruit"].get(clan.messages()).ok()
    assert ([one["text"] for one in page["items"]], page["nextCursor"]) == (["b", "a"], None)


@on_sqlite
@pytest.mark.parametrize("fields", [DELETED, {}], ids=["deleted", "blocked"])
def test_a_longer_flood_costs_a_channels_reader_no_more(clan, fields):
    spam = clan.say("veteran")
    clan.block("recruit", "veteran").ok()

    def costs(count):
        flood(spam, count, **fields)
        latest = clan.say("owner")
        return [
            work_of(lambda: clan["recruit"].get(clan.messages()).ok()),
            work_of(lambda: clan["recruit"].get(f"{clan.messages()}?after={spam}").ok()),
            work_of(lambda: clan.unread("recruit")),
            work_of(lambda: clan.report("recruit", messageId=latest).ok()),
        ]

    before, after = costs(MAX_SEARCHED_FOR_UNREAD), costs(3000)
    assert max(now - earlier for earlier, now in zip(before, after, strict=True)) < 30, (before, after)


@on_sqlite
def test_deleted_messages_cost_the_list_of_conversations_nothing(clan):
    clan.configure(directMessages="anyone")
    sent = clan.send("veteran", "recruit").ok()["id"]
    before = work_of(lambda: clan.conversations("recruit"))
    flood(sent, 2000, **DELETED)
    assert work_of(lambda: clan.conversations("recruit")) < before + 30
