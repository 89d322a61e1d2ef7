"""Recording the end of roles, overrides and agreements that ran out. They stopped counting without it."""

import time
from collections import deque
from contextlib import suppress
from functools import cache
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from audit.changes import EXPIRY
from groups.models import Group, Member, Override, Relationship, RoleAssignment
from groups.services.assignments import end_assignment
from groups.services.change import changing, seconds_ahead_of_clock
from groups.services.overrides import remove_override
from groups.services.relationships import end_expired_relationships
from junjo import clock
from junjo.db.batches import still_among
from junjo.db.prepared import NOW, Prepared
from junjo.errors import NotFound
from junjo.jobs import Steps, job_kind
from junjo.models import Job

BATCH_SIZE = 50
GROUPS_AT_A_TIME = 100
LOOK_FOR_GROUPS_SECONDS = 1


def has_expired_grants() -> bool:
    return any(statement.rows() for statement in _first_expired())


@cache
def _first_expired() -> list[Prepared[Any]]:
    return [Prepared(rows.values_list("member")[:1]) for rows in _expired(NOW)]


def _games_with_expired_grants() -> set[str]:
    games = (rows.values_list("member__group__game_id", flat=True).distinct() for rows in _expired())
    return set().union(*games)


@job_kind("grant-expiry", games=_games_with_expired_grants)
def sweep_expired_grants(job: Job) -> Steps:
    """The game's groups take turns, a batch each."""
    while waiting := deque(_groups_with_expired_grants(job.game_id)):
        look_again_at = time.monotonic() + LOOK_FOR_GROUPS_SECONDS
        first_round = len(waiting)
        while waiting and (first_round > 0 or time.monotonic() < look_again_at):
            group, first_round = Group(id=waiting.popleft()), first_round - 1
            if _sweep_batch(group):
                waiting.append(group.id)
            yield seconds_ahead_of_clock(group)


def _groups_with_expired_grants(game_id: str) -> set[str]:
    expired = _expired(group__game_id=game_id)
    found = (
        rows.values_list("member__group_id", flat=True).distinct()[:GROUPS_AT_A_TIME] for rows in expired
    )
    return set().union(*found)


def _sweep_batch(group: Group) -> bool:
    """Says whether there may be more."""
    # Found before the lock is taken, as the search can pass over many rows of other groups.
    found = [list(rows.values_list("pk", flat=True)[:BATCH_SIZE]) for rows in _expired(group_id=group.id)]
    with suppress(NotFound), changing(group, EXPIRY, deleted_too=True) as change:
        assignments, overrides = (
            still_among(rows, keys).select_related("member").defer("member__metadata").order_by("expires_at")
            for rows, keys in zip(_expired(), found, strict=True)
        )
        for held in assignments:
            end_assignment(change, held.member, held.role_id, expired=True)
        for override in overrides:
            remove_override(change, override, expired=True)
    return any(len(keys) == BATCH_SIZE for keys in found)


def _expired(at: Any = None, **of_member: str) -> list[QuerySet[Any]]:
    """The role assignments, and the overrides. With a join, SQLite would start from a game's every member."""
    wanted = Exists(Member.objects.filter(pk=OuterRef("member"), group__is_gone=False, **of_member))
    models = RoleAssignment, Override
    return [model.with_expired.filter(wanted, expires_at__lte=at or clock.now()) for model in models]


def _expired_agreements() -> QuerySet[Relationship]:
    return Relationship.with_expired.filter(expires_at__lte=clock.now(), group__is_gone=False)


@job_kind(
    "agreement-expiry",
    games=lambda: _expired_agreements().values_list("group__game_id", flat=True).distinct(),
)
def sweep_expired_agreements(job: Job) -> Steps:
    """Each group's half is ended under its own lock."""
    while row := _expired_agreements().filter(group__game_id=job.game_id).select_related("group").first():
        with suppress(NotFound), changing(row.group, EXPIRY, deleted_too=True) as change:
            end_expired_relationships(change, limit=BATCH_SIZE)
        yield seconds_ahead_of_clock(row.group)
