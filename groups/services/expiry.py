"""Telling of roles and overrides that have run out. They stopped counting without it."""

from contextlib import suppress
from typing import Any

from django.db.models import QuerySet

from audit.changes import EXPIRY
from groups.models import Group, Override, RoleAssignment
from groups.services.assignments import end_assignment
from groups.services.change import changing, seconds_ahead_of_clock
from groups.services.overrides import remove_override
from junjo import clock
from junjo.db.batches import still_among
from junjo.errors import NotFound
from junjo.jobs import Steps, job_kind
from junjo.models import Job

BATCH_SIZE = 50
GROUPS_AT_A_TIME = 1000


def has_expired_grants() -> bool:
    return any(rows.exists() for rows in _expired())


def _games_with_expired_grants() -> set[str]:
    games = (rows.values_list("member__group__game_id", flat=True).distinct() for rows in _expired())
    return set().union(*games)


@job_kind("grant-expiry", games=_games_with_expired_grants)
def sweep_expired_grants(job: Job) -> Steps:
    """The game's groups take turns, a batch each."""
    while group_ids := {
        group_id
        for rows in _expired(member__group__game_id=job.game_id)
        for group_id in rows.values_list("member__group_id", flat=True).distinct()[:GROUPS_AT_A_TIME]
    }:
        for group_id in group_ids:
            if group := Group.objects.filter(id=group_id).first():
                _sweep_batch(group)
                yield seconds_ahead_of_clock(group)


def _sweep_batch(group: Group) -> None:
    # Found before the lock is taken, as the search can pass over many rows of other groups.
    found = [list(rows.values_list("pk", flat=True)[:BATCH_SIZE]) for rows in _expired(member__group=group)]
    with suppress(NotFound), changing(group, EXPIRY, deleted_too=True) as change:
        assignments, overrides = (
            still_among(rows, keys).select_related("member").defer("member__metadata").order_by("expires_at")
            for rows, keys in zip(_expired(), found, strict=True)
        )
        for held in assignments:
            end_assignment(change, held.member, held.role_id, expired=True)
        for override in overrides:
            remove_override(change, override, expired=True)


def _expired(**filters: Any) -> list[QuerySet[Any]]:
    """The role assignments, and the overrides."""
    filters |= {"expires_at__lte": clock.now(), "member__group__is_gone": False}
    return [model.with_expired.filter(**filters) for model in (RoleAssignment, Override)]
