"""A group's counters."""

from collections.abc import Mapping

from audit.entries.actions import AuditAction
from events.types import EventType
from games.actors import Actor
from groups.models import Counter, Group
from groups.queries.rankings import counters_of
from groups.services.change import changing
from junjo.errors import CounterTooLow, Invalid

MAX_COUNTERS = 64
MAX_NAME_LENGTH = 64
# The largest whole number that every JSON reader keeps exact.
MAX_VALUE = 2**53 - 1


def add_to_counters(group: Group, add: Mapping[str, int], *, actor: Actor) -> dict[str, int]:
    """Add to each, or to none. Returns all of the group's counters."""
    with changing(group, actor) as change:
        before = counters_of(group)
        changed = {
            name: before.get(name, 0) + amount for name, amount in add.items() if amount or name not in before
        }
        after = dict(sorted((before | changed).items()))
        if len(after) > MAX_COUNTERS:
            raise Invalid({"add": f"would give the group more than {MAX_COUNTERS} counters"})
        if too_high := [name for name, value in changed.items() if value > MAX_VALUE]:
            raise Invalid({f"add.{name}": "would take the counter above 2^53 - 1" for name in too_high})
        for name, value in changed.items():
            if value < 0:
                raise CounterTooLow(f"{name} is {before.get(name, 0)}, and cannot go below 0")
        if changed:
            Counter.objects.bulk_create(
                [
                    Counter(group=group, game_id=group.game_id, kind=group.kind, name=name, value=value)
                    for name, value in changed.items()
                ],
                update_conflicts=True,
                unique_fields=["group", "name"],
                update_fields=["value"],
            )
            added = {name: add[name] for name in changed}
            change.audit(AuditAction.GROUP_COUNTERS_CHANGED, group.id, add=added, counters=changed)
            change.emit(EventType.GROUP_COUNTERS_CHANGED, add=added, counters=after)
    return after
