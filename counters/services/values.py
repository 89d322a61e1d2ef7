"""Changing the counters of one group or one member."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from audit.entries.actions import AuditAction
from counters.models import MemberCounter
from counters.queries.values import Values, current_values, get_active_member, rows_held_by
from counters.services.locks import hold_periods
from events.types import EventType
from games.actors import Actor
from groups.models import Counter, Group, Member
from groups.services.change import GroupChange, changing
from junjo.db.saving import upsert
from junjo.errors import CounterTooHigh, CounterTooLow, Invalid

MAX_COUNTERS = 64
MAX_NAME_LENGTH = 64
# The largest whole number that every JSON reader keeps exact.
MAX_VALUE = 2**53 - 1


@dataclass(frozen=True)
class Amounts:
    """By counter. In `set`, None removes one. `max` is a ceiling on the results."""

    add: Mapping[str, int] = field(default_factory=dict)
    set: Mapping[str, int | None] = field(default_factory=dict)
    max: Mapping[str, int] = field(default_factory=dict)


def add_to_counters(group: Group, add: Mapping[str, int], *, actor: Actor) -> dict[str, int]:
    """Add to each, or to none. Returns all of the group's counters."""
    return change_counters(group, Amounts(add), actor=actor)


def change_counters(
    group: Group, amounts: Amounts, *, user_id: str | None = None, memo: str | None = None, actor: Actor
) -> dict[str, int]:
    """Change all of them or none: the group's, or with `user_id` a member's. Returns all of theirs."""
    with changing(group, actor) as change:
        member = None if user_id is None else get_active_member(group, user_id)
        return apply_amounts(change, member, amounts, now=hold_periods(group.game_id), memo=memo)


def apply_amounts(
    change: GroupChange,
    member: Member | None,
    amounts: Amounts,
    *,
    now: Callable[[], datetime],
    **labels: str | None,
) -> dict[str, int]:
    """`now` is from `hold_periods`. The `labels` that are given go into the audit entry and the event."""
    before = current_values(change.group, member, now, [*amounts.add, *amounts.set])
    sums = {name: before.counters.get(name, 0) + amount for name, amount in amounts.add.items()}
    results = {**sums, **amounts.set}
    after = {name: value for name, value in sorted((before.counters | results).items()) if value is not None}
    _check(amounts, before.counters, after)
    if changed := [name for name, value in results.items() if value != before.counters.get(name)]:
        _store(change.group, member, before, {name: results[name] for name in changed})
        given = {name: label for name, label in labels.items() if label is not None}
        if audited := [name for name in changed if before.is_audited(name)]:
            new_values = {name: after[name] for name in audited if name in after}
            _audit(change, member, **_what_was_done(amounts, audited), counters=new_values, **given)
        _emit(change, member, **_what_was_done(amounts, changed), counters=after, **given)
    return after


def _check(amounts: Amounts, before: Mapping[str, int], after: Mapping[str, int]) -> None:
    if both := [name for name in amounts.set if name in amounts.add]:
        raise Invalid({f"set.{name}": "is also in add" for name in both})
    if len(after) > MAX_COUNTERS:
        part = "add" if amounts.add.keys() - before.keys() else "set"
        raise Invalid({part: f"would make more than {MAX_COUNTERS} counters; set one to null to remove it"})
    for name, ceiling in amounts.max.items():
        if after.get(name, 0) > ceiling:
            raise CounterTooHigh(f"{name} would be {after.get(name, 0)}, and its max is {ceiling}", name)
    if too_high := [name for name in amounts.add if after[name] > MAX_VALUE]:
        raise Invalid({f"add.{name}": "would take the counter above 2^53 - 1" for name in too_high})
    for name in [*amounts.add, *amounts.set]:
        if after.get(name, 0) < 0:
            raise CounterTooLow(f"{name} is {before.get(name, 0)}, and cannot go below 0", name)


def _store(group: Group, member: Member | None, before: Values, results: Mapping[str, int | None]) -> None:
    rows: list[Counter | MemberCounter] = []
    for name, value in results.items():
        key = {"name": name, "period": before.period_of(name)}
        if value is None:
            rows_held_by((member or group).id, is_member=member is not None).filter(**key).delete()
            continue
        columns = {"group_id": group.id, "game_id": group.game_id, "value": value, **key}
        rows.append(
            MemberCounter(member_id=member.id, **columns) if member else Counter(kind=group.kind, **columns)
        )
    upsert(*rows, unique=("member" if member else "group", "name", "period"), update=("value",))


def _what_was_done(amounts: Amounts, names: Collection[str]) -> dict[str, Any]:
    added = {name: amounts.add[name] for name in names if name in amounts.add}
    assigned = {name: amounts.set[name] for name in names if name in amounts.set}
    return {"add": added, "set": assigned} if assigned else {"add": added}


def _audit(change: GroupChange, member: Member | None, **payload: Any) -> None:
    if member:
        change.audit(AuditAction.MEMBER_COUNTERS_CHANGED, member.user_id, memberId=member.id, **payload)
    else:
        change.audit(AuditAction.GROUP_COUNTERS_CHANGED, change.group.id, **payload)


def _emit(change: GroupChange, member: Member | None, **fields: Any) -> None:
    if member:
        change.emit(EventType.MEMBER_COUNTERS_CHANGED, userId=member.user_id, memberId=member.id, **fields)
    else:
        change.emit(EventType.GROUP_COUNTERS_CHANGED, **fields)
