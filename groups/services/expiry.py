"""Telling of roles and overrides that have run out. They stopped counting without it."""

import time
from contextlib import suppress
from datetime import datetime
from typing import Any

from django.db.models import QuerySet

from audit.changes import EXPIRY
from groups.models import Group, Override, RoleAssignment
from groups.services.assignments import end_assignment
from groups.services.change import changing
from groups.services.overrides import remove_override
from junjo import clock
from junjo.errors import NotFound

BATCH_SIZE = 200


def has_expired_grants() -> bool:
    return any(_expired(model, clock.now()).exists() for model in (RoleAssignment, Override))


def sweep_expired_grants() -> None:
    while group_ids := {
        group_id
        for model in (RoleAssignment, Override)
        for group_id in _expired(model, clock.now()).values_list("member__group_id", flat=True)[:BATCH_SIZE]
    }:
        for group in Group.objects.filter(id__in=group_ids):
            with suppress(NotFound), changing(group, EXPIRY, deleted_too=True) as change:
                for held in _expired(RoleAssignment, change.now).filter(member__group=group)[:BATCH_SIZE]:
                    end_assignment(change, held.member, held.role_id, expired=True)
                for override in _expired(Override, change.now).filter(member__group=group)[:BATCH_SIZE]:
                    remove_override(change, override, expired=True)
            _let_clock_catch_up(group)


def _let_clock_catch_up(group: Group) -> None:
    """Each entry takes a millisecond of the group's log, and its writes wait while that is far ahead."""
    lead = (group.last_audit_at or clock.EPOCH) - clock.now()
    # No longer than a batch can account for, in case the clock was set back.
    time.sleep(max(0, min(lead, 2 * BATCH_SIZE * clock.MILLISECOND).total_seconds()))


def _expired(model: type[RoleAssignment | Override], now: datetime) -> QuerySet[Any]:
    rows = model.with_expired.filter(expires_at__lte=now, member__group__is_gone=False)
    return rows.select_related("member").order_by("expires_at")
