"""The one way to write: state, audit entries and events, in one transaction under the group's lock.

`groups.services.locks` gives the order of locks.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

import orjson
from django.db import transaction

from audit.changes import Change
from events.webhooks.queue import listening_endpoints
from games.actors import Actor
from groups.models import Group
from groups.rules.attempts import Attempt
from groups.rules.needs import server_only
from groups.rules.policy import Policy
from groups.rules.table import authorize
from groups.services.locks import lock as lock
from groups.services.locks import lock_all as lock_all
from groups.services.locks import lock_game as lock_game
from junjo import clock
from junjo.db.saving import save_fields
from junjo.errors import VersionConflict
from junjo.server.retrying import throttle
from junjo.text import camel_case

# How far a burst may push a group's log ahead of the clock.
MAX_LEAD = timedelta(seconds=2)
# No burst gets this far, so the clock was set back. Waiting that out would stop the group.
_CLOCK_WAS_SET_BACK = timedelta(seconds=30)


class GroupChange(Change):
    def __init__(self, group: Group, actor: Actor, policy: Policy | None = None) -> None:
        super().__init__(group.game_id, actor)
        self.group, self.policy = group, policy or Policy()

    def authorize(self, attempt: Attempt | None) -> None:
        if self.actor.is_acting:
            authorize(
                self.group, self.policy, str(self.actor.user_id), attempt, is_client=self.actor.is_client
            )

    def _next_position(self) -> tuple[str, int]:
        self.group.last_event_number += 1
        return self.group.id, self.group.last_event_number

    def store(self) -> None:
        if not self._entries and not self._events:
            return
        group = self.group
        throttle(self._wait_for_clock().total_seconds())
        for entry in self._entries:
            # A millisecond each, even if that runs ahead of the clock.
            if group.last_audit_at is not None:
                entry.created_at = max(entry.created_at, group.last_audit_at + clock.MILLISECOND)
            entry.group_id, group.last_audit_at = group.id, entry.created_at
        save_fields(
            group,
            member_count=group.member_count,
            last_event_number=group.last_event_number,
            last_audit_at=group.last_audit_at,
        )
        super().store()

    def _wait_for_clock(self) -> timedelta:
        lead = (self.group.last_audit_at or self.now) - self.now
        if lead > _CLOCK_WAS_SET_BACK:
            return timedelta()
        return min(lead, lead + len(self._entries) * clock.MILLISECOND - MAX_LEAD)


def seconds_ahead_of_clock(group: Group) -> float:
    """How long a job should wait after a batch, so that it does not use up the lead that writes may take."""
    lead = (group.last_audit_at or clock.EPOCH) - clock.now()
    return 0 if lead > _CLOCK_WAS_SET_BACK else max(0, min(lead, MAX_LEAD).total_seconds())


@contextmanager
def changing(
    group: Group, actor: Actor, attempt: Attempt | None = None, *, deleted_too: bool = False
) -> Iterator[GroupChange]:
    """Lock the group and bring `group` up to date. Read whatever else the change depends on inside.

    An actor who acts as a player gets in only if the rules allow `attempt`, and never without one.
    """
    with transaction.atomic():
        change = GroupChange(group, actor, lock(group, deleted_too=deleted_too))
        change.endpoints = listening_endpoints(group.game_id)
        change.authorize(attempt)
        yield change
        change.store()


@contextmanager
def changing_both(
    first: Group, second: Group, actor: Actor, attempt: Attempt | None = None, *, deleted_too: bool = False
) -> Iterator[tuple[GroupChange, GroupChange]]:
    """The attempt is on the first. `deleted_too` is about the second."""
    with transaction.atomic():
        policies = {
            group.id: lock(group, deleted_too=deleted_too and group is second)
            for group in sorted([first, second], key=lambda group: group.id)
        }
        ours, theirs = (GroupChange(group, actor, policies[group.id]) for group in (first, second))
        ours.authorize(attempt)
        yield ours, theirs
        ours.store()
        theirs.store()


@contextmanager
def also_changing(group: Group, cause: Change) -> Iterator[GroupChange]:
    """What follows for another group, live or deleted, from a change that was allowed. Lock it beforehand."""
    change = GroupChange(group, cause.actor, lock(group, deleted_too=True))
    yield change
    change.store()


def check_not_acting(actor: Actor) -> None:
    """For the server's own writes that do not begin with `changing`."""
    if actor.is_acting:
        raise server_only("do this")


def check_version(row: Any, if_version: int | None) -> None:
    if if_version not in (None, row.version):
        raise VersionConflict(f"it has been changed since: its version is now {row.version}")


def next_version(row: Any, changes: Mapping[str, Any]) -> int:
    """Compared as JSON, in which 1 is not true."""
    before = {name: getattr(row, name) for name in changes}
    return row.version + (orjson.dumps(before) != orjson.dumps(changes))


def differences(row: Any, wanted: Mapping[str, Any]) -> dict[str, Any]:
    """Which of the wanted values are changes. Metadata always is, as the protocol has it."""
    return {
        name: value for name, value in wanted.items() if name == "metadata" or getattr(row, name) != value
    }


def before_and_after(row: Any, changes: dict[str, Any]) -> dict[str, Any]:
    """An audit payload for changes that have not been applied to the row yet."""
    return {
        "before": {camel_case(name): getattr(row, name) for name in changes},
        "after": {camel_case(name): value for name, value in changes.items()},
    }
