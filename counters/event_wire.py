"""The events of counters, for the OpenAPI schema."""

from typing import Literal, NotRequired

from counters.wire import PeriodWire
from events.wire import EventWire


class _CountersChanged(EventWire):
    groupId: str
    add: dict[str, int]
    set: NotRequired[dict[str, int | None]]
    counters: dict[str, int]
    memo: NotRequired[str | None]
    transactionId: NotRequired[str]


class CountersChangedEvent(_CountersChanged):
    type: Literal["group.counters.changed"]


class MemberCountersChangedEvent(_CountersChanged):
    type: Literal["member.counters.changed"]
    userId: str
    memberId: str


class PeriodEndedEvent(EventWire):
    type: Literal["counter.period.ended"]
    counter: str
    period: PeriodWire


EVENTS = [CountersChangedEvent, MemberCountersChangedEvent, PeriodEndedEvent]
