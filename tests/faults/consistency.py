"""Rows, audit entries, streams, the feed and webhooks must tell one story, with every acknowledged write."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from tests.faults.chatting import Chatter
from tests.faults.checks import expect
from tests.faults.traffic import Fact, Guild, Traffic
from tests.support.client import HttpApi
from tests.support.receivers import Receiver
from tests.support.servers import wait_for

_ACTIONS = {"role.changed": "role.assigned", "member.left": "member.kicked"}


def check_guild(api: HttpApi, guild: Guild, receiver: Receiver) -> None:
    """Call it while nothing is being written."""
    path = f"/v1/groups/{guild.id}"
    members = list(_every(api, f"{path}/members?"))
    invitations = list(_every(api, f"{path}/invitations?includeUsed=true&"))
    entries = reversed(list(_every(api, f"{path}/audit?", cursor="before")))
    audited = [Fact(entry["action"], entry["targetId"]) for entry in entries][1:]  # After group.created.
    stored = [Fact("role.created", guild.role), *_facts_in_rows(members, invitations)]

    lost = Counter(guild.acknowledged) - Counter(stored)
    expect(not lost, f"acknowledged but not stored: {list(lost)}")
    _expect_same(stored, audited, "rows and audit entries")
    _check_wholeness(members, invitations)
    count, active = (
        api.get(path).ok()["memberCount"],
        [member["status"] for member in members].count("active"),
    )
    expect(count == active, f"memberCount is {count}, but {active} members are active")

    wait_for(lambda: len(guild.streamed) >= len(audited), "the subscriber to catch up")
    streamed = [_fact_in_event(event) for event in guild.streamed]
    _expect_same(streamed, audited, "streamed events and audit entries")
    expect(streamed == audited, "the stream is not in the audit log's order")

    def posted() -> dict[str, Any]:
        return {event["id"]: event for event in receiver.accepted_events if event["groupId"] == guild.id}

    wait_for(lambda: len(posted()) >= len(audited), "the webhook receiver to catch up")
    expect(posted() == {event["id"]: event for event in guild.streamed}, "webhooks differ from the stream")


def check_feed(traffic: Traffic) -> None:
    """Call it after `check_guild`, which shows that each guild's own stream is whole."""
    stored = _whole_feed(traffic.api)
    ids = [event["id"] for event in stored]
    expect(len(set(ids)) == len(ids), "the feed holds an event twice")
    for guild in traffic.guilds:
        own = [event for event in stored if event.get("groupId") == guild.id][1:]  # After group.created.
        expect(own == guild.streamed, "the feed differs from the group's stream")
    for reader, read in ("long poll", traffic.polled), ("stream", traffic.followed):
        wait_for(lambda read=read: len(read) >= len(stored), f"the feed's {reader} to catch up")
        _expect_same((event["id"] for event in read), ids, f"the feed and what its {reader} gave")
        expect(read == stored, f"the feed's {reader} gave another order")


def check_chat(chatter: Chatter) -> None:
    """Each message is stored once, and each player heard their rooms' histories, in order, and no more."""
    histories = [
        (room, list(_every(chatter.api, f"{room.path_for(room.readers[0])}?"))[::-1])
        for room in chatter.rooms
    ]
    for room, history in histories:
        texts = Counter(message["text"] for message in history)
        expect(not (lost := room.acknowledged - texts.keys()), f"acknowledged but not stored: {lost}")
        expect(not (extra := texts - Counter(room.attempted)), f"stored more often than sent: {list(extra)}")
    for user_id, heard in chatter.heard.items():
        own = [(room, history) for room, history in histories if user_id in room.readers]
        ids = [message["id"] for _, history in own for message in history]
        wait_for(lambda heard=heard, ids=ids: len(heard) >= len(ids), f"{user_id}'s stream to catch up")
        _expect_same((message["id"] for message in heard), ids, f"the histories and what {user_id} heard")
        for room, history in own:
            in_room = [message for message in heard if message["text"] in room.attempted]
            expect(in_room == history, f"{user_id} heard {room.path} in another order")


def _whole_feed(api: HttpApi) -> list[Any]:
    events, cursor = [], "start"
    while (page := api.get(f"/v1/events?after={cursor}&limit=100").ok())["items"]:
        events, cursor = events + page["items"], page["nextCursor"]
    return events


def _check_wholeness(members: list[Any], invitations: list[Any]) -> None:
    """Each member came either with a role or by an invitation, in one transaction."""
    without_role = [member["userId"] for member in members if not member["roles"]]
    accepted = [invitation["targetUserId"] for invitation in invitations if invitation["usedAt"]]
    _expect_same(without_role, accepted, "members without a role and used invitations")


def _facts_in_rows(members: list[Any], invitations: list[Any]) -> Iterator[Fact]:
    for member in members:
        yield Fact("member.joined", member["userId"])
        if member["roles"]:
            yield Fact("role.assigned", member["userId"])
        if member["status"] == "kicked":
            yield Fact("member.kicked", member["userId"])
    for invitation in invitations:
        yield Fact("member.invited", invitation["targetUserId"])


def _fact_in_event(event: dict[str, Any]) -> Fact:
    target = (
        event.get("userId")
        or event.get("invitation", {}).get("targetUserId")
        or event.get("role", {}).get("id")
    )
    return Fact(_ACTIONS.get(event["type"], event["type"]), target)


def _expect_same(first: Iterable[object], second: Iterable[object], what: str) -> None:
    one, other = Counter(first), Counter(second)
    expect(one == other, f"{what} differ: {list(one - other)[:5]} against {list(other - one)[:5]}")


def _every(api: HttpApi, path: str, cursor: str = "cursor") -> Iterator[Any]:
    page = api.get(f"{path}limit=100").ok()
    yield from page["items"]
    while page["nextCursor"]:
        page = api.get(f"{path}limit=100&{cursor}={page['nextCursor']}").ok()
        yield from page["items"]
