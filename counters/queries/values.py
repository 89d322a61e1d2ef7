"""The counters of one group or one member."""

from collections.abc import Callable, Collection
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import F, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce

from counters.models import Description, MemberCounter
from counters.queries.descriptions import (
    PREVIOUS,
    caught_up,
    description_with_period,
    descriptions_named,
    period_number,
)
from groups.models import Counter, Group, Member
from groups.models.counters import FIRST_PERIOD
from groups.queries.lookups import find_member
from junjo import clock
from junjo.db.prepared import Param, prepared
from junjo.errors import NotFound


class Values(NamedTuple):
    counters: dict[str, int]
    descriptions: dict[str, Description]

    def period_of(self, name: str) -> int:
        return period_number(self.descriptions.get(name), None)

    def is_audited(self, name: str) -> bool:
        return name not in self.descriptions or self.descriptions[name].audited


def get_active_member(group: Group, user_id: str) -> Member:
    """A former member's counters wait for their return."""
    member = find_member(group, user_id)
    if member is None or not member.is_active:
        raise NotFound("member not found: only an active member has counters")
    return member


def counters_of(group: Group, member: Member | None = None, *, period: str | None = None) -> dict[str, int]:
    """The group's, or its member's, by name. A period's id gives only the counter whose period it is."""
    if period is None:
        return current_values(group, member, clock.now).counters
    if period == PREVIOUS:
        rows = _recent(member is not None, 1).rows(game=group.game_id, holder=(member or group).id)
        described = descriptions_named(group.game_id, {name for name, _, _ in rows}, clock.now())
        wanted = {(name, one.period - 1) for name, one in described.items() if one.keeps(one.period - 1)}
        return {name: value for name, number, value in sorted(rows) if (name, number) in wanted}
    description = description_with_period(group.game_id, period)
    key = {"name": description.name, "period": period_number(description, period)}
    return dict(_one(member is not None).rows(holder=(member or group).id, **key))


def current_values(
    group: Group, member: Member | None, now: Callable[[], datetime], also_describing: Collection[str] = ()
) -> Values:
    key = {"game": group.game_id, "holder": (member or group).id}
    of_held = _descriptions_of_held(member is not None).later(**key)
    rows = _recent(member is not None, 0).rows(**key)
    unheld = set(also_describing).difference(name for name, _, _ in rows)
    described = {one.name: one for one in caught_up(of_held(), now())}
    values = Values({}, described | descriptions_named(group.game_id, unheld, now()))
    values.counters.update(
        (name, value) for name, number, value in sorted(rows) if number == values.period_of(name)
    )
    return values


def rows_held_by(holder_id: Any, *, is_member: bool) -> QuerySet[Any]:
    """Of every period."""
    if is_member:
        return MemberCounter.objects.filter(member_id=holder_id)
    return Counter.objects.filter(group_id=holder_id)


@prepared
def _descriptions_of_held(is_member: bool) -> QuerySet[Description]:
    """Deleted ones too."""
    held = rows_held_by(Param("holder"), is_member=is_member).values("name")
    return Description.objects.filter(game_id=Param("game"), name__in=held)


@prepared
def _recent(is_member: bool, periods_back: int) -> QuerySet[Any]:
    """From the period that each description has stored, which the current one may be past."""
    stored = Description.objects.filter(game_id=Param("game"), name=OuterRef("name")).values("period")
    rows = rows_held_by(Param("holder"), is_member=is_member)
    rows = rows.alias(age=Coalesce(Subquery(stored), FIRST_PERIOD) - F("period"))
    return rows.filter(age__lte=periods_back).values_list("name", "period", "value")


@prepared
def _one(is_member: bool) -> QuerySet[Any]:
    rows = rows_held_by(Param("holder"), is_member=is_member)
    return rows.filter(name=Param("name"), period=Param("period")).values_list("name", "value")
