"""Counters as the API shows them."""

from typing import Literal, NotRequired, TypedDict, cast

from counters.models import Description, Period
from groups.wire import GroupWire, MemberWire
from junjo.clock import iso
from junjo.http.wire import Time
from players.wire import ProfileWire


class CountersWire(TypedDict):
    counters: dict[str, int]


class TransactionWire(TypedDict):
    results: list[CountersWire]


class CounterDescriptionWire(TypedDict):
    name: str
    resets: Literal["day", "week", "month"] | None
    timeZone: str
    visibleTo: Literal["server", "members", "everyone"]
    audited: bool
    keepPeriods: int
    resetsAt: Time | None


class PeriodWire(TypedDict):
    id: str
    startedAt: Time
    endedAt: Time | None


class RankedGroupWire(TypedDict):
    rank: int
    value: int
    group: GroupWire


class RankedMemberWire(TypedDict):
    rank: int
    value: int
    member: MemberWire
    profile: NotRequired[ProfileWire | None]


class ExportedCounterWire(TypedDict):
    groupId: str
    counter: str
    periodId: str | None
    value: int


def description_wire(description: Description) -> CounterDescriptionWire:
    wire = {
        "name": description.name,
        "resets": description.resets,
        "timeZone": description.time_zone,
        "visibleTo": description.visible_to,
        "audited": description.audited,
        "keepPeriods": description.keep_periods,
        "resetsAt": iso(description.resets_at),
    }
    return cast(CounterDescriptionWire, wire)


def period_wire(period: Period) -> PeriodWire:
    return {"id": period.public_id, "startedAt": iso(period.started_at), "endedAt": iso(period.ended_at)}
