"""Row locks. They are taken in this order: the game, groups by id, a kind's policy, players by user id."""

from collections.abc import Callable, Collection
from typing import Any

from django.db import transaction
from django.db.models import OuterRef, QuerySet, Subquery

from games.models import Game
from groups.models import Group, KindPolicy, Member
from groups.rules.policy import Policy
from junjo.db.prepared import Param, Prepared
from junjo.errors import NotFound

_RULES = KindPolicy.objects.filter(game_id=OuterRef("game_id"), kind=OuterRef("kind")).values("rules")
_LOCKED_GROUP = Prepared(
    Group.objects.filter(id=Param("id")).annotate(rules=Subquery(_RULES)), lock="NO KEY UPDATE"
)
_HELD_POLICY = Prepared(
    KindPolicy.objects.filter(game_id=Param("game"), kind=Param("kind")).only("rules"), lock="KEY SHARE"
)


def lock_game(game_id: str) -> None:
    """Only others who ask for this lock wait: ordinary writes go on."""
    list(Game.objects.select_for_update(no_key=True).filter(id=game_id).values_list("id"))


def lock(group: Group, *, deleted_too: bool = False) -> Policy:
    """Lock the group, bring `group` up to date, and return its kind's policy."""
    current = _LOCKED_GROUP.first(id=group.id)
    if current is None or (current.soft_deleted_at and not deleted_too):
        raise NotFound("group not found")
    rules = vars(current).pop("rules")
    vars(group).update(vars(current))
    return Policy.stored(rules)


def lock_all(groups: QuerySet[Group]) -> None:
    """Take several groups' locks ahead of changing them."""
    list(groups.select_for_update(no_key=True).order_by("id").values_list("id"))


def lock_growing(find_ids: Callable[[], Collection[str]], then: Callable[[], Any] = list) -> list[Group]:
    """Lock a set of groups that can grow until they, and whatever `then` locks, are held.

    If it has grown meanwhile, everything is given back and taken again, so that the order always holds.
    """
    wanted = set(find_ids())
    while True:
        with transaction.atomic():
            lock_all(Group.objects.filter(id__in=wanted))
            then()
            if (found := set(find_ids())) <= wanted:
                return list(Group.objects.filter(id__in=found).order_by("id"))
            transaction.set_rollback(True)
        wanted |= found


def hold_policy(group: Group) -> Policy:
    """The kind's policy, which cannot be changed until the commit. Others who hold it do not wait."""
    row = _HELD_POLICY.first(game=group.game_id, kind=group.kind)
    return Policy.stored(row.rules if row else None)


def lock_names(game_id: str, kind: str) -> None:
    """The policy's row stands in for the names and the unique values that are still free."""
    list(
        KindPolicy.objects.select_for_update(no_key=True).filter(game_id=game_id, kind=kind).values_list("id")
    )


def lock_member(member: Member) -> None:
    """A message takes its author's row and not the group's lock. This waits for one that is under way."""
    list(Member.objects.select_for_update(no_key=True).filter(id=member.id).values_list("id"))
