"""A game's groups in the order of a counter."""

from typing import Any, NamedTuple

from django.db.models import F, Func, OuterRef, Q, QuerySet, Subquery
from django.db.models.lookups import In, IsNull

from counters.queries.rankings import HOLDER, VALUE, Place, Ranking, beside, count_of, higher_and_tied
from games.models import Game
from groups.models import Counter, Group, KindPolicy, Visibility
from groups.models.groups import UNRANKED, UNSHOWN_OF_GROUP
from junjo.db.prepared import Param, prepared
from junjo.http.bulk import filled_with, lean_with

# Up to so many groups ahead of a page are each looked at. Beyond that, the unranked ones are subtracted.
MAX_LOOKED_AT = 500

_RANKED = [Visibility.PUBLIC, Visibility.INVITE_ONLY]
_COUNTER = Q(name=Param("counter"), period=Param("period"))
# The game as a range. Given an equality, SQLite rates every index of its groups alike, and may read them all.
_UNRANKED = Group.with_gone.filter(UNRANKED, game_id__gte=Param("game"), game_id__lte=Param("game"))
_OPENED = KindPolicy.objects.filter(game_id=Param("game"), has_clients=True)


class _Kinds(NamedTuple):
    is_one: bool
    with_clients: bool

    def condition(self) -> Q:
        """On counters."""
        is_named = Q(kind=Param("kind")) if self.is_one else Q()
        # A subquery for each row. PostgreSQL would make `IN` a join, and then sort the whole ranking.
        opened = Subquery(_OPENED.filter(kind=OuterRef("kind")).values("kind"))
        return is_named & Q(IsNull(opened, False)) if self.with_clients else is_named


class GroupRanking(Ranking[Group]):
    """Without secret and deleted groups, and `for_players` without the kinds that tokens do not see."""

    def __init__(
        self, game_id: str, counter: str, period: int, *, kind: str | None = None, for_players: bool = False
    ) -> None:
        self._kinds = _Kinds(kind is not None, for_players)
        self._key = {"game": game_id, "counter": counter, "period": period, "kind": kind}

    def _holders(self, after: Place | None, limit: int) -> tuple[list[tuple[int, Group]], bool]:
        start = after._asdict() if after else {}
        found = _page(self._kinds, after is not None, limit).all(**self._key, **start)
        shown = filled_with(found[:limit], "group")
        return [(row.value, row.group) for row in shown], len(found) > len(shown)

    def _count_ahead(self, place: Place) -> tuple[int, int]:
        key = self._key | place._asdict()
        is_deep = bool(_one_far_ahead(self._kinds).rows(**key))
        ((higher, tied),) = _counts_ahead(self._kinds, is_deep).rows(**key) or [(0, 0)]
        return higher, tied

    def _place_of(self, name: str) -> Place | None:
        value = _value_of_group(self._kinds).value(**self._key, holder=name)
        return None if value is None else Place(value, name)

    def _neighbours(self, place: Place, is_ahead: bool, limit: int) -> list[Place]:
        rows = _neighbours(self._kinds, is_ahead, limit).rows(**self._key, **place._asdict())
        return [Place(*row) for row in rows]


def _counters(kinds: _Kinds) -> QuerySet[Counter]:
    return Counter.objects.filter(_COUNTER, kinds.condition(), game_id=Param("game"))


def _ranked(kinds: _Kinds) -> QuerySet[Counter]:
    # A subquery for each row, so that the planner walks the index that is meant.
    visibility = Group.objects.live().filter(id=OuterRef("group_id")).values("visibility")
    return _counters(kinds).filter(In(Subquery(visibility), _RANKED))


@prepared
def _page(kinds: _Kinds, has_start: bool, limit: int) -> QuerySet[Counter]:
    rows = _counters(kinds).filter(group__visibility__in=_RANKED, group__soft_deleted_at=None)
    rows = beside(rows, "group_id", is_ahead=False) if has_start else rows.order_by("-value", "group_id")
    rows = rows.defer("game", "kind", "name", "period", *(f"group__{name}" for name in UNSHOWN_OF_GROUP))
    return lean_with(rows, "group", limit)[: limit + 1]


@prepared
def _value_of_group(kinds: _Kinds) -> QuerySet[Counter, Any]:
    return _ranked(kinds).filter(group_id=HOLDER).values_list("value")


@prepared
def _neighbours(kinds: _Kinds, is_ahead: bool, limit: int) -> QuerySet[Counter, Any]:
    return beside(_ranked(kinds), "group_id", is_ahead=is_ahead).values_list("value", "group_id")[:limit]


@prepared
def _one_far_ahead(kinds: _Kinds) -> QuerySet[Counter, Any]:
    ahead = _counters(kinds).filter(value__gte=VALUE).order_by("-value").values_list("value")
    return ahead[MAX_LOOKED_AT : MAX_LOOKED_AT + 1]


def _count_in_index(kinds: _Kinds, condition: Q) -> Any:
    """One range of an index, or one for each opened kind, so that no row is looked at."""
    if not kinds.with_clients:
        return count_of(_counters(kinds).filter(condition))
    of_kind = Counter.objects.filter(_COUNTER, condition, game_id=Param("game"), kind=OuterRef("kind"))
    total = Func(count_of(of_kind), template="CAST(COALESCE(SUM(%(expressions)s), 0) AS integer)")
    opened = _OPENED.filter(kind=Param("kind")) if kinds.is_one else _OPENED
    return Subquery(opened.values(total=total))


@prepared
def _counts_ahead(kinds: _Kinds, is_deep: bool) -> QuerySet[Game, Any]:
    def count(condition: Q) -> Any:
        if not is_deep:
            return count_of(_ranked(kinds).filter(condition))
        # The kind is asked of the counter. Asked of the group, it leads the planner through all of that kind.
        own = Counter.objects.filter(_COUNTER, kinds.condition(), group=OuterRef("pk")).values("value")
        return _count_in_index(kinds, condition) - count_of(
            _UNRANKED.alias(value=Subquery(own), group_id=F("id")).filter(condition)
        )

    return Game.with_deleted.filter(id=Param("game")).values_list(*map(count, higher_and_tied("group_id")))
