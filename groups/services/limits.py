"""A policy's limits across groups. Each is read under a lock, since a count read without one is no limit."""

from datetime import datetime
from typing import Any

from django.db.models import Count, Max, Q, QuerySet

from games.models import Player
from groups.models import Departure, Group, Member
from groups.rules.policy import OwnerLeaves, Policy
from groups.services.change import GroupChange
from groups.services.locks import lock_names
from junjo.clock import iso
from junjo.errors import CoolingDown, GroupLimitReached, NameTaken, OwnerMustHandOver
from junjo.names.lookalikes import name_keys


def memberships_of_kind(group: Group) -> QuerySet[Member]:
    """The active ones, in the game's other live groups of this group's kind."""
    of_kind = Member.objects.active().filter(group__kind=group.kind, group__soft_deleted_at=None)
    return of_kind.exclude(group=group)


def check_entry_limits(change: GroupChange, player: Player, *, ignore_cooldown: bool) -> None:
    """The player must be held by `PlayerLock.COUNTING`."""
    policy, group = change.policy, change.group
    # The count first: a departure that it misses has not happened yet for the cooldown either.
    most = policy.max_groups_per_player
    if most is not None and memberships_of_kind(group).filter(player=player).count() >= most:
        raise GroupLimitReached(f"the player is in as many groups of this kind as are allowed: {most}")
    if policy.cooldown and not ignore_cooldown:
        departure = player.departures.filter(kind=group.kind).first()
        if departure and (until := departure.left_at + policy.cooldown) > change.now:
            raise CoolingDown("the player left a group of this kind too recently", retry_at=iso(until))


def members_beyond_limit(change: GroupChange) -> list[Member]:
    """Who would be in too many groups, were this deleted one live again. It locks the members' players."""
    if change.policy.limits_entry:
        players = Player.objects.filter(id__in=change.group.members.active().values("player_id"))
        list(players.select_for_update(no_key=True).order_by("user_id").values_list("id"))
    return list(beyond_limit(change.group, change.policy).with_role_ids().order_by("id"))


def beyond_limit(group: Group, policy: Policy) -> Any:
    """The same members, read without locks."""
    members, most = group.members.active(), policy.max_groups_per_player
    if most is None:
        return members.none()
    players = members.values("player_id")
    counts = (
        memberships_of_kind(group).filter(player__in=players).values("player_id").annotate(count=Count("*"))
    )
    full = counts.filter(count__gte=most).values("player_id")
    return members.filter(player_id__in=full)


def check_restore_keeps_policy(change: GroupChange, leaving: list[Member]) -> None:
    """A player's restore must end where leaving and joining could have led. `leaving` do not come back."""
    group, policy = change.group, change.policy
    staying = group.member_count - len(leaving)
    if policy.disband_when_empty and not staying:
        raise GroupLimitReached("all its members are in as many groups of this kind as are allowed")
    owner_leaves = any(member.user_id == group.owner_user_id for member in leaving)
    if policy.owner_leaves == OwnerLeaves.REFUSE and owner_leaves and staying:
        raise OwnerMustHandOver("the owner has joined another group of this kind, so would leave this one")
    if policy.cooldown:
        last = _last_departure(group, leaving)
        if last and (until := last + policy.cooldown) > change.now:
            raise CoolingDown("a member changed groups of this kind too recently", retry_at=iso(until))


def _last_departure(group: Group, leaving: list[Member]) -> datetime | None:
    """Those who went elsewhere left at the deletion. The others come from any group that they left since."""
    returning = group.members.active().exclude(id__in=[member.id for member in leaving])
    since = Departure.objects.filter(
        player__in=returning.values("player_id"), kind=group.kind, left_at__gt=group.soft_deleted_at
    )
    return since.aggregate(last=Max("left_at"))["last"] or (group.soft_deleted_at if leaving else None)


def check_name_is_free(group: Group, policy: Policy, name: str) -> None:
    if policy.unique_names:
        _check_no_clash(group, name, tolerated=Q())


def check_new_name_is_free(group: Group, policy: Policy, name: str) -> None:
    """A new spelling of the group's own name, such as another case, may keep the clashes that it had."""
    if name_keys(name).name_key != name_keys(group.name).name_key:
        check_name_is_free(group, policy, name)
    elif policy.unique_names:
        _check_no_clash(group, name, tolerated=Q(*_clashes_with(group.name), _connector=Q.OR))


def _check_no_clash(group: Group, name: str, *, tolerated: Q) -> None:
    lock_names(group.game_id, group.kind)
    others = Group.objects.live().filter(game_id=group.game_id, kind=group.kind).exclude(id=group.id)
    # One at a time, so that each reads its own index.
    if any(others.filter(clash).exclude(tolerated).exists() for clash in _clashes_with(name)):
        raise NameTaken("another group of this kind has that name, or one that looks like it")


def _clashes_with(name: str) -> list[Q]:
    keys = name_keys(name)
    in_other_scripts = ~Q(scripts=keys.scripts)
    return [
        Q(name_key=keys.name_key),
        Q(in_other_scripts, skeleton=keys.skeleton),
        Q(in_other_scripts, folded_skeleton=keys.folded_skeleton),
    ]
