"""Replacing owners who have not been seen for as long as their kind's policy allows."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet

from games.actors import Actor
from games.models import GameBan
from groups.models import Group, KindPolicy, Member
from groups.queries.lookups import get_member
from groups.queries.member_lists import next_in_line
from groups.rules.policy import Policy
from groups.services.change import changing
from groups.services.ownership import pass_ownership
from junjo import clock
from junjo.db.batches import windows
from junjo.errors import NotFound
from junjo.jobs import Steps, job_kind
from junjo.models import Job
from players.models import Profile

INACTIVITY = Actor.system("inactivity")
# As often as `lastSeenAt` is exact.
CHECK_EVERY = timedelta(minutes=5)
GROUPS_AT_A_TIME = 200


def _limits(**of_game: str) -> Iterator[tuple[KindPolicy, timedelta]]:
    for row in KindPolicy.objects.filter(**of_game):
        if limit := Policy.stored(row.rules).owner_inactivity:
            yield row, limit


@job_kind("owner-inactivity", games=lambda: {row.game_id for row, _ in _limits()})
def replace_inactive_owners(job: Job) -> Steps:
    cutoffs = {row.kind: clock.now() - limit for row, limit in _limits(game_id=job.game_id)}
    for window in windows(Group.objects.filter(game_id=job.game_id), ["created_at", "id"], GROUPS_AT_A_TIME):
        for kind, cutoff in cutoffs.items():
            for group_id in list(_due(window.filter(kind=kind), cutoff).values_list("id", flat=True)):
                _replace_owner(Group(id=group_id))
                yield None
        yield None


def _replace_owner(group: Group) -> None:
    """All is judged again under the lock: the owner may be back, or the policy changed."""
    with suppress(NotFound), changing(group, INACTIVITY) as change:
        if (limit := change.policy.owner_inactivity) is None:
            return
        cutoff = change.now - limit
        if _due(Group.objects.filter(id=group.id), cutoff).exists():
            heir = next_in_line(group, _could_succeed(cutoff))
            if heir and group.owner_user_id:
                pass_ownership(change, get_member(group, group.owner_user_id), heir, via="inactivity")


def _due(groups: QuerySet[Group], cutoff: datetime) -> QuerySet[Any]:
    """An owner who was never seen is left alone, since the game may not report presence."""
    owner = Profile.objects.filter(game=OuterRef("game"), user_id=OuterRef("owner_user_id"))
    heirs = Member.objects.active().filter(_could_succeed(cutoff), group=OuterRef("pk"))
    unseen = owner.filter(announced_online=False, last_seen_at__lte=cutoff)
    return groups.filter(Exists(unseen), Exists(heirs), soft_deleted_at=None)


def _could_succeed(cutoff: datetime) -> Q:
    """Of a member. `last_seen_at` stands still while a player is connected."""
    is_seen = Q(announced_online=True) | Q(last_seen_at__gt=cutoff)
    seen = Profile.objects.filter(is_seen, player=OuterRef("player"))
    return Q(Exists(seen), ~Exists(GameBan.objects.unexpired().filter(player=OuterRef("player"))))
