"""One feed for a whole game."""

import threading
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from django.db import connection, transaction

from events.models import Delivery
from events.retention import prune_events
from events.streams import games
from events.types import ON_REQUEST_ONLY
from tests.support.games import read_only
from tests.support.races import race
from tests.support.sockets import RawClient
from tests.support.streams import Stream, listen

pytestmark = pytest.mark.both_databases


def drain(api, after="start", query=""):
    """The events that follow, and the cursor after them."""
    events = []
    while (page := api.get(f"/v1/events?after={after}&{query}").ok())["items"]:
        events, after = events + page["items"], page["nextCursor"]
    return events, page["nextCursor"]


def types(events):
    return [event["type"] for event in events]


SILENT = {
    *("group.created", "group.counters.changed", "role.updated", "member.updated", "notice"),
    *("permission.override.set", "permission.override.cleared", "invitation.revoked", "invitation.declined"),
}


def make_every_silent_write(api):
    group = api.group()
    member, role = f"/v1/groups/{group}/members/{api.member(group, 'ada')['userId']}", api.role(group)
    api.post(f"/v1/groups/{group}/counters", {"add": {"xp": 1}}).ok()
    api.patch(f"/v1/roles/{role}", {"name": "Spy"}).ok()
    api.patch(member, {"notesPublic": "hi"}).ok()
    api.post(f"{member}/permissions/chat", {"grant": True}).ok()
    api.delete(f"{member}/permissions/chat").ok()
    api.delete(f"/v1/invitations/{api.invitation(group)['code']}").ok()
    api.post(f"/v1/invitations/{api.invitation(group)['code']}/decline").ok()
    api.post(f"/v1/groups/{group}/notices", {"code": "raid"}).ok()
    return group


def test_the_feed_has_every_event_of_one_game_once(api, outsider):
    now = api.get("/v1/events").ok()
    make_every_silent_write(api), outsider.group()
    api.post("/v1/bans", {"userId": "bo"}).ok()
    events, end = drain(api, now["nextCursor"], "limit=3")
    assert now["items"] == [] and events == drain(api)[0]
    assert len(events) == len({event["id"] for event in events}) == 14
    assert set(types(events)) > SILENT | {"game.user.banned"}
    assert api.get("/v1/events").ok() == {"items": [], "nextCursor": end}
    filtered, filtered_end = drain(api, query="limit=1&types=member.invited,role.updated")
    assert (types(filtered), filtered_end) == (["role.updated", "member.invited", "member.invited"], end)
    assert [event["invitation"]["code"] for event in drain(read_only(api))[0] if "invitation" in event] == [
        None
    ] * 4


def test_a_webhook_gets_a_new_type_only_by_name_or_by_star(api):
    wanted = [[], ["role.updated"], ["*"]]
    endpoints = [
        api.post("/v1/webhooks", {"url": "https://example.com", "events": one}).ok()["id"] for one in wanted
    ]
    make_every_silent_write(api)
    queued = [{row.event["type"] for row in Delivery.objects.filter(endpoint=one)} for one in endpoints]
    assert [one & ON_REQUEST_ONLY for one in queued] == [set(), {"role.updated"}, SILENT]


def test_bad_arguments_are_named(api, outsider, group):
    outsider.group()
    theirs, own = (client.get("/v1/events").ok()["nextCursor"] for client in (outsider, api))
    for name, value in (
        ("after", theirs),
        ("after", f"9999{own}"),
        ("after", "1"),
        ("wait", 31),
        ("wait", 0.5),
        ("types", "x"),
    ):
        assert api.get(f"/v1/events?{name}={value}").message.startswith(name)


def test_a_cursor_expires_only_when_something_after_it_was_pruned(api, group, travel):
    behind = drain(api)[1]
    api.member(group, "ada")
    caught_up = drain(api)[1]
    travel(days=8)
    prune_events()
    assert api.get(f"/v1/events?after={behind}").error == (410, "cursor_expired")
    assert drain(api, caught_up) == drain(api) == ([], caught_up)
    api.member(group, "bo")
    assert types(drain(api, caught_up)[0]) == types(drain(api)[0]) == ["member.joined"]


def test_a_page_of_large_events_ends_early(api, group, monkeypatch):
    monkeypatch.setattr(games, "PAGE_BYTES", 25_000)
    for letter in "abcde":
        api.patch(f"/v1/groups/{group}", {"metadata": {"text": letter * 10_000}}).ok()
    assert len(api.get("/v1/events?after=start").ok()["items"]) == 3
    assert [event["group"]["metadata"]["text"][0] for event in drain(api)[0][1:]] == list("abcde")


def test_a_search_for_a_rare_type_reads_a_bounded_stretch_at_a_time(api, outsider, group, monkeypatch):
    monkeypatch.setattr(games, "MAX_SEARCHED", 3)
    for number in range(8):
        outsider.group()
        api.member(group, f"p{number}")
    api.role(group, "First")
    api.role(group, "Second")
    pages, cursor = [], "start"
    for wait in (30, 30, 30, 0, 0):
        page = api.get(f"/v1/events?types=role.created&wait={wait}&after={cursor}").ok()
        pages.append([event["role"]["name"] for event in page["items"]])
        cursor = page["nextCursor"]
    assert pages == [[], [], [], ["First", "Second"], []]


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has one writer")
@pytest.mark.django_db(transaction=True)
def test_a_slow_transaction_is_neither_missed_nor_waited_for(api):
    slow, quick = api.group(), api.group()
    cursor = drain(api)[1]
    written, may_commit = threading.Event(), threading.Event()

    def write_slowly():
        with transaction.atomic():
            api.member(slow, "slow")
            written.set()
            may_commit.wait(60)
        connection.close()

    with ThreadPoolExecutor() as threads:
        committed = threads.submit(write_slowly)
        written.wait(60)
        api.member(quick, "quick")
        first, cursor = drain(api, cursor)
        may_commit.set()
        committed.result()
    api.member(quick, "last")
    assert [[event["userId"] for event in page] for page in (first, drain(api, cursor)[0])] == [
        ["quick"],
        ["slow", "last"],
    ]


def test_a_poller_and_a_stream_see_racing_writes_once_in_one_order(server):
    api = server.new_game()
    groups = [api.group() for _ in range(4)]
    cursor = api.get("/v1/events").ok()["nextCursor"]
    headers = {"Authorization": f"Bearer {api.token}", "Accept": "text/event-stream", "Last-Event-ID": cursor}

    def act(group):
        if group:
            return [api.member(group, str(number)) for number in range(15)]
        seen, after = [], cursor
        while len(seen) < 60:
            page = api.get(f"/v1/events?after={after}&wait=30&limit=7").ok()
            seen, after = seen + page["items"], page["nextCursor"]
        return seen

    with Stream(f"{server.url}/v1/events?after=start", headers) as stream:
        polled = race(act, [None, *groups])[0]
        frames = stream.take(60)
    assert [frame.data for frame in frames] == polled == drain(api, cursor)[0]
    assert drain(api, frames[29].id)[0] == polled[30:]
    for group in groups:
        assert [event["userId"] for event in polled if event["groupId"] == group] == list(map(str, range(15)))


def test_waiting_polls_hold_no_thread_and_wake_only_for_what_they_asked(server):
    api = server.new_game()
    group = api.group()
    cursor = api.get("/v1/events").ok()["nextCursor"]
    assert api.get(f"/v1/events?after={cursor}&wait=1").ok() == {"items": [], "nextCursor": cursor}
    clients = [RawClient(api) for _ in range(100)]
    for number, client in enumerate(clients):
        client.send(client.request("GET", f"/v1/events?after={cursor}&wait=30&types=role.created"))
        if number % 5 == 0:  # Queues behind them, so that a busy machine does not turn a crowd away.
            api.get("/v1/events").ok()
    api.member(group, "ada")
    assert max(worker.num_threads() for worker in psutil.Process(server.process.pid).children()) < 30
    api.role(group)
    for client in clients:
        with client:
            assert types(client.answer().body["items"]) == ["role.created"]
            client.send(client.request("GET", "/v1/whoami"))
            assert client.answer().status == 200


def test_a_groups_stream_gets_a_new_type_only_on_request(server):
    api = server.new_game()
    group = api.group()
    with listen(api, group) as old, listen(api, group, query="types=*") as new:
        api.post(f"/v1/groups/{group}/counters", {"add": {"xp": 1}}).ok()
        api.member(group, "ada")
        assert (old.next().event, new.next().event) == ("member.joined", "group.counters.changed")
