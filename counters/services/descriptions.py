"""Describing a counter, and ending its periods. None of this touches a value."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, fields
from typing import Any

from audit.changes import Change, changing_game
from counters.models import Description, Period, VisibleTo
from counters.queries.descriptions import check_described
from counters.services.locks import lock_periods
from counters.wire import period_wire
from events.types import EventType
from games.actors import Actor
from groups.services.change import check_not_acting
from junjo.errors import Invalid, VersionConflict

MAX_DESCRIPTIONS = 1000
MAX_KEPT_PERIODS = 400


@dataclass(frozen=True)
class CounterRules:
    resets: str | None = None
    time_zone: str = "UTC"
    visible_to: str = VisibleTo.SERVER.value
    audited: bool = True
    keep_periods: int = 12


def rules_of(description: Description) -> CounterRules:
    return CounterRules(**{rule.name: getattr(description, rule.name) for rule in fields(CounterRules)})


def describe_counter(
    game_id: str, name: str, rules: CounterRules, *, replace: bool = True, actor: Actor
) -> Description:
    """Set all of its rules. The present values stay, as the current period's."""
    with _changing_description(game_id, name, actor) as (change, description):
        if not (replace or description.is_deleted):
            raise Invalid({"name": "already has a description"})
        described = Description.objects.filter(game_id=game_id, is_deleted=False)
        if description.is_deleted and described.count() >= MAX_DESCRIPTIONS:
            raise Invalid({"name": f"the game already describes {MAX_DESCRIPTIONS} counters"})
        _set_rules(change, description, rules, is_deleted=False)
    return description


def update_description(game_id: str, name: str, changes: Mapping[str, Any], *, actor: Actor) -> None:
    """Set some fields of its `CounterRules`."""
    with _changing_description(game_id, name, actor) as (change, description):
        rules = asdict(rules_of(check_described(description))) | dict(changes)
        _set_rules(change, description, CounterRules(**rules), is_deleted=False)


def remove_counter(game_id: str, name: str, *, actor: Actor) -> None:
    """Take it from every group and member, with its description: its period ends, and none is kept."""
    with _changing_description(game_id, name, actor) as (change, description):
        _set_rules(change, description, CounterRules(keep_periods=0), is_deleted=True)
        _record_end(change, description.end_period(change.now))


def delete_description(game_id: str, name: str, *, actor: Actor) -> None:
    """The present values stay, and those of ended periods go."""
    with _changing_description(game_id, name, actor) as (change, description):
        _set_rules(change, check_described(description), CounterRules(keep_periods=0), is_deleted=True)


def reset_counter(game_id: str, name: str, *, number: int | None = None, actor: Actor) -> Period:
    """End the current period now, and return it. With `number`, only if that is still the current one."""
    with _changing_description(game_id, name, actor) as (change, description):
        if number not in (None, description.period):
            raise VersionConflict("that period has already ended, so nothing was changed")
        ended = check_described(description).end_period(change.now)
        _record_end(change, ended)
    return ended


def record_due_ends(game_id: str, name: str, *, actor: Actor) -> None:
    """Store and announce the periods that the calendar has ended."""
    with _changing_description(game_id, name, actor):
        pass


@contextmanager
def _changing_description(game_id: str, name: str, actor: Actor) -> Iterator[tuple[Change, Description]]:
    """The description has caught up, with those ends recorded, and is saved when the block ends."""
    check_not_acting(actor)
    with changing_game(game_id, actor) as change:
        change.now = lock_periods(game_id)
        description = Description.objects.filter(game_id=game_id, name=name).first() or Description(
            game_id=game_id, name=name, started_at=change.now, is_deleted=True
        )
        for ended in description.catch_up(change.now):
            _record_end(change, ended)
        yield change, description
        description.save()


def _set_rules(change: Change, description: Description, rules: CounterRules, *, is_deleted: bool) -> None:
    vars(description).update(asdict(rules), is_deleted=is_deleted)
    description.apply_rules(max(change.now, description.started_at))


def _record_end(change: Change, period: Period) -> None:
    period.save()
    change.emit(EventType.COUNTER_PERIOD_ENDED, counter=period.description.name, period=period_wire(period))
