"""A group's counters, and a game's groups in the order of one of them."""

from typing import Any, NamedTuple

from django.db.models import F, Func, IntegerField, OuterRef, Q, QuerySet, Subquery
from django.db.models.lookups import In

from games.models import Game
from groups.models import Counter, Group, Visibility
from groups.models.groups import UNRANKED, UNSHOWN_OF_GROUP
from junjo.db.prepared import Param, prepared
from junjo.http.bulk import filled_with, lean_with

# Up to so many groups ahead of a page are each looked at. Beyond that, the unranked ones are subtracted.
MAX_LOOKED_AT = 500

_VALUE, _GROUP = Param("value"), Param("group")
_RANKED = [Visibility.PUBLIC, Visibility.INVITE_ONLY]


class Place(NamedTuple):
    """Where a ranking has got to."""

    value: int
    group_id: str


class Ranked(NamedTuple):
    rank: int
    value: int
    group: Group


def counters_of(group: Group) -> dict[str, int]:
    return dict(group.counters.order_by("name").values_list("name", "value"))


def ranking(
    game_id: str, counter: str, *, kind: str | None = None, after: Place | None = None, limit: int
) -> tuple[list[Ranked], bool]:
    """A page, highest first, and whether there is more. Ties share a rank, and the next skips as many."""
    of_kind, board = kind is not None, {"game": game_id, "counter": counter, "kind": kind}
    start = {"value": after.value, "group": after.group_id} if after else {}
    found = _page(of_kind, after is not None, limit).all(**board, **start)
    rank, passed = 1, 0
    if after and found:
        first = board | {"value": found[0].value, "group": found[0].group_id}
        is_deep = bool(_one_far_ahead(of_kind).rows(**first))
        ((higher, tied),) = _counts_ahead(of_kind, is_deep).rows(**first) or [(0, 0)]
        rank, passed = higher + 1, higher + tied
    ranked: list[Ranked] = []
    for place, row in enumerate(filled_with(found[:limit], "group"), start=passed + 1):
        if ranked and row.value < ranked[-1].value:
            rank = place
        ranked.append(Ranked(rank, row.value, row.group))
    return ranked, len(found) > len(ranked)


def _counters(of_kind: bool) -> QuerySet[Counter]:
    rows = Counter.objects.filter(game_id=Param("game"), name=Param("counter"))
    return rows.filter(kind=Param("kind")) if of_kind else rows


@prepared
def _page(of_kind: bool, has_start: bool, limit: int) -> QuerySet[Counter]:
    rows = _counters(of_kind).filter(group__visibility__in=_RANKED, group__soft_deleted_at=None)
    if has_start:
        rows = rows.filter(Q(value__lt=_VALUE) | Q(group_id__gt=_GROUP), value__lte=_VALUE)
    rows = rows.defer("game", "kind", "name", *(f"group__{name}" for name in UNSHOWN_OF_GROUP))
    return lean_with(rows, "group", limit).order_by("-value", "group_id")[: limit + 1]


@prepared
def _one_far_ahead(of_kind: bool) -> QuerySet[Counter, Any]:
    ahead = _counters(of_kind).filter(value__gte=_VALUE).order_by("-value").values_list("value")
    return ahead[MAX_LOOKED_AT : MAX_LOOKED_AT + 1]


@prepared
def _counts_ahead(of_kind: bool, is_deep: bool) -> QuerySet[Game, Any]:
    """How many ranked groups have more than a group, and how many tie with it and come before it."""

    def count(condition: Q) -> Any:
        # Subqueries for each row, so that the planner walks the index that is meant.
        ahead = _counters(of_kind).filter(condition)
        if not is_deep:
            visibility = Group.objects.live().filter(id=OuterRef("group_id")).values("visibility")
            return _count_of(ahead.filter(In(Subquery(visibility), _RANKED)))
        own = Counter.objects.filter(group=OuterRef("pk"), name=Param("counter")).values("value")
        unranked = Group.with_gone.filter(UNRANKED, game_id=Param("game"))
        unranked = unranked.filter(kind=Param("kind")) if of_kind else unranked
        return _count_of(ahead) - _count_of(
            unranked.alias(value=Subquery(own), group_id=F("id")).filter(condition)
        )

    higher, tied = Q(value__gt=_VALUE), Q(value=_VALUE, group_id__lt=_GROUP)
    return Game.with_deleted.filter(id=Param("game")).values_list(count(higher), count(tied))


def _count_of(rows: QuerySet[Any]) -> Subquery:
    return Subquery(rows.values(count=Func(template="COUNT(*)", output_field=IntegerField())))
