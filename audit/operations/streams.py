"""The operations log as server-sent events. A frame's id is its entry's."""

import re
from collections.abc import Collection, Mapping, Sequence
from datetime import timedelta

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request

from audit.models import Operation
from audit.operations.callers import Caller
from audit.operations.errors import Unauthorized, error_body
from audit.operations.queries import exact_fields
from audit.operations.recording import FEED_NAME, last_number
from audit.operations.views import OperationsApiViewSet
from audit.operations.wire import operation_wire
from events.streams.feed import READY, Feed, Subscription, opening_frame, sse_frame
from events.streams.resuming import RESUMING, last_event_id, wants_ready_frame
from events.streams.stamps import is_current, stamp
from junjo import clock
from junjo.errors import JunjoError, NotFound
from junjo.http.callers import Callers, open_to
from junjo.http.inputs import Query

# Pairs of a column and the values that it may have.
Conditions = frozenset[tuple[str, frozenset[str]]]

# A version 7 UUID starts with the Unix time, in milliseconds, at which it was made.
_ENTRY_ID = re.compile(r"(0[0-9a-f]{7})-([0-9a-f]{4})-7[0-9a-f]{3}-[0-9a-f]{4}-[0-9a-f]{12}")

# Where a stream began, for one that is cut before its first entry. Early releases gave no stamp.
_POSITION = re.compile(r"at-([0-9]{1,18})(?:-([0-9a-f]+))?")

StreamQuery: type[Query] = type("StreamQuery", (Query,), exact_fields())


class OperationsFeed(Feed):
    name = FEED_NAME

    def read(self, topic: str, after: int, limit: int) -> Sequence[Operation]:
        return list(Operation.objects.filter(number__gt=after).order_by("number")[:limit])

    def refusals(self, credentials: Collection[Caller]) -> Mapping[Caller, bytes]:
        last_frame = _error_frame(Unauthorized("the credential that opened this stream is no longer valid"))
        return {caller: last_frame for caller in credentials if not caller.is_still_valid()}

    def frame(self, row: Operation, variant: Conditions) -> bytes:
        wanted = all(getattr(row, column) in values for column, values in variant)
        return sse_frame("audit-log", operation_wire(row), row.id) if wanted else b""

    def heartbeat(self) -> bytes:
        return sse_frame("ping", {"timestamp": clock.iso(clock.now())})


OPERATIONS = OperationsFeed()


class OperationStreamViewSet(OperationsApiViewSet):
    @open_to(Callers.SERVER)
    @extend_schema(parameters=[StreamQuery, *RESUMING], responses={(200, "text/event-stream"): str})
    def listen(self, request: Request) -> Subscription:
        """Stream entries as they are recorded."""
        conditions = {(column, frozenset([value])) for column, value in StreamQuery.read(request).items()}
        if self.caller.confined_to is not None:
            conditions.add(("game_id", self.caller.confined_to))
        last_id = last_event_id(request)
        after, opening = None, b""
        if last_id and (after := _resume_point(self.caller, last_id)) is None:
            opening = _error_frame(NotFound("the last event id names no entry; only new entries follow"))
        head = last_number()
        number = head if after is None else after
        start = {"id": f"at-{number}-{stamp(FEED_NAME, number, _entry_id_at(number))}", "type": READY}
        opening += opening_frame(start, with_data=wants_ready_frame(request))
        return Subscription(
            OPERATIONS,
            head=head,
            after=after,
            variant=frozenset(conditions),
            credential=self.caller,
            opening=opening,
        )


def _resume_point(caller: Caller, entry_id: str) -> int | None:
    """The number after which to replay, if the id is or was an entry's."""
    if position := _POSITION.fullmatch(entry_id):
        place = int(position[1])
        if position[2] and (kept := _entry_id_at(place)):
            return place if is_current(position[2], FEED_NAME, place, kept) else None
        return place if place <= last_number() else None
    if (parts := _ENTRY_ID.fullmatch(entry_id)) is None:
        return None
    if number := caller.entries.filter(id=entry_id).values_list("number", flat=True).first():
        return number
    # A purge takes the oldest entries. If it took this one, then all that are left came after it.
    made_at = clock.EPOCH + timedelta(milliseconds=int(parts[1] + parts[2], 16))
    return None if Operation.objects.filter(timestamp__lt=made_at).exists() else 0


def _entry_id_at(number: int) -> str:
    return Operation.objects.filter(number=number).values_list("id", flat=True).first() or ""


def _error_frame(error: JunjoError) -> bytes:
    return sse_frame("error", error_body(error))
