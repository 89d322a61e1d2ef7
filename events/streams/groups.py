"""The feed of group events: a topic is a group's id, and a credential is an API key's id."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from django.db import connection
from django.db.models import Max

from events.models import Event
from events.streams.audiences import Audience as Audience
from events.streams.audiences import batches, refused_keys
from events.streams.feed import READY, Feed, Subscription, opening_frame, sse_frame
from events.streams.stamps import is_current, lost_events, stamp
from events.types import is_wanted
from junjo import clock
from junjo.db.prepared import Param, Prepared, run

RESET = "stream.reset"
POSITION_HEADER = "X-Junjo-Stream-Position"

_EVENT_ID = re.compile(r"[0-9a-f]{24}")
# The first release issued them without a stamp.
_POSITION = re.compile(r"at-([0-9]{1,18})(?:-([0-9a-f]+))?")
_PAGE_CHARACTERS = 64 * 1024

_OF_GROUP = Event.objects.filter(group_id=Param("group"))
_BY_ID = Prepared(_OF_GROUP.filter(event_id=Param("id")).only("number"))
_BY_NUMBER = Prepared(_OF_GROUP.filter(number=Param("number")).only("event_id"))

# One event can hold a megabyte of metadata, so this steps from each to the next until it has enough text.
_NEXT_EVENTS = """
    WITH RECURSIVE page (number, event_id, type, body, taken, size) AS (
        SELECT * FROM (
            SELECT number, event_id, type, body, 1, length(body) FROM events_event
            WHERE group_id = %s AND number > %s ORDER BY number LIMIT 1
        ) AS earliest
        UNION ALL
        SELECT e.number, e.event_id, e.type, e.body, taken + 1, size + length(e.body)
        FROM page JOIN events_event AS e ON e.group_id = %s AND e.number = page.number + 1
        WHERE taken < %s AND size < %s
    )
    SELECT number, event_id, type, body, (SELECT MAX(number) FROM events_event WHERE group_id = %s)
    FROM page ORDER BY number
"""


class EventRow(NamedTuple):
    number: int
    event_id: str
    type: str
    json: str
    head: int


class GroupEvents(Feed):
    name = "events"

    def read(self, topic: str, after: int, limit: int) -> Sequence[EventRow]:
        return list(
            map(EventRow._make, run(_NEXT_EVENTS, [topic, after, topic, limit, _PAGE_CHARACTERS, topic]))
        )

    def refusals(self, credentials: Collection[str]) -> Mapping[str, bytes]:
        return refused_keys(credentials)

    def moved_past(self, positions: Mapping[str, int]) -> list[str]:
        moved = []
        for batch in batches(positions.items()):
            # One look at the index for each group. GROUP BY would read all of the group's events.
            with connection.cursor() as cursor:
                cursor.execute(
                    f"SELECT column1 FROM (VALUES {', '.join(['(%s, %s)'] * len(batch))}) AS watched"
                    " WHERE column2 < (SELECT MAX(number) FROM events_event WHERE group_id = column1)",
                    list(chain.from_iterable(batch)),
                )
                moved += [group_id for (group_id,) in cursor.fetchall()]
        return moved

    def written_since(self, mark: int | None) -> tuple[int, set[str] | None]:
        # SQLite has one writer, so there the primary key is in commit order.
        if mark is None:
            return Event.objects.aggregate(last=Max("id", default=0))["last"], None
        written = dict(run("SELECT id, group_id FROM events_event WHERE id > %s", [mark]))
        return max(written, default=mark), set(written.values())

    def lost(self, row_ids: Collection[str]) -> Collection[str]:
        return lost_events(row_ids)

    def id_of(self, row: EventRow) -> str:
        return row.event_id

    def has_more(self, rows: Sequence[EventRow], limit: int) -> bool:
        return rows[-1].number < rows[-1].head

    def frame(self, row: EventRow, variant: Audience) -> bytes:
        if not is_wanted(row.type, variant.types):
            return b""
        return sse_frame(row.type, variant.view_of(row.type, row.json), row.event_id)

    def gap(self, topic: str, through: int, variant: Audience) -> bytes:
        return _reset(topic, through, "", variant)


GROUP_EVENTS = GroupEvents()


def subscribe(
    group_id: str,
    *,
    head: int,
    last_event_id: str | None,
    audience: Audience,
    key_id: str,
    ready: bool = False,
) -> Subscription:
    """Stream what follows `last_event_id`, or else what follows the group's latest event, `head`."""
    after = _resume_point(group_id, last_event_id, head) if last_event_id else head
    head_id = _event_id_at(group_id, head)
    if after is None or after == head:
        start = _notice(READY, group_id, head, head_id, audience)
    else:
        start = _notice(READY, group_id, after, _event_id_at(group_id, after), audience)
    reset = _reset(group_id, head, head_id, audience) if after is None else b""
    subscription = Subscription(
        GROUP_EVENTS,
        topic=group_id,
        head=head,
        head_id=head_id,
        after=after,
        variant=audience,
        credential=key_id,
        opening=reset + opening_frame(start, with_data=ready),
    )
    subscription[POSITION_HEADER] = start["id"]
    return subscription


def _reset(group_id: str, number: int, event_id: str, audience: Audience) -> bytes:
    notice = _notice(RESET, group_id, number, event_id, audience)
    return sse_frame(RESET, notice, notice["id"])


def _notice(
    notice_type: str, group_id: str, number: int, event_id: str, audience: Audience
) -> dict[str, str]:
    """A frame of the stream's own. Its id is a position, which stands in where there is no event's id."""
    return {
        "id": f"at-{number}-{stamp(group_id, number, event_id)}",
        "type": notice_type,
        "gameId": audience.game_id,
        "groupId": group_id,
        "occurredAt": clock.iso(clock.now()),
    }


def _event_id_at(group_id: str, number: int) -> str:
    event = _BY_NUMBER.first(group=group_id, number=number)
    return event.event_id if event else ""


def _resume_point(group_id: str, last_event_id: str, head: int) -> int | None:
    """The number of the last event seen, if it is known and what follows it is still kept."""
    if token := _POSITION.fullmatch(last_event_id):
        number = int(token[1])
        if token[2] and not is_current(token[2], group_id, number, _event_id_at(group_id, number)):
            return None
    elif _EVENT_ID.fullmatch(last_event_id) and (event := _BY_ID.first(group=group_id, id=last_event_id)):
        number = event.number or 0
    else:
        return None
    return number if number == head or _BY_NUMBER.first(group=group_id, number=number + 1) else None
