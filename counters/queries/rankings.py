"""Paging through a ranking, whatever is ranked: highest first, and among equals by id."""

from abc import ABC, abstractmethod
from typing import Any, Generic, NamedTuple, TypeVar

from django.db.models import Func, IntegerField, Model, Q, QuerySet, Subquery

from junjo.db.prepared import Param
from junjo.errors import NotFound

Holder = TypeVar("Holder", bound=Model)

# A `Place`, in a prepared statement.
VALUE, HOLDER = Param("value"), Param("holder")


class Place(NamedTuple):
    """Where a ranking has got to. The value is part of it, since the holder's own may move on."""

    value: int
    holder: str


class Ranked(NamedTuple, Generic[Holder]):
    rank: int
    value: int
    holder: Holder


class Ranking(ABC, Generic[Holder]):
    """One counter in one period. Ties share a rank, and the next skips as many."""

    def page(self, *, after: Place | None = None, limit: int) -> tuple[list[Ranked[Holder]], bool]:
        """With whether there is more."""
        found, has_more = self._holders(after, limit)
        higher, tied = self._count_ahead(Place(found[0][0], found[0][1].pk)) if after and found else (0, 0)
        rank = higher + 1
        ranked: list[Ranked[Holder]] = []
        for position, (value, holder) in enumerate(found, start=higher + tied + 1):
            if ranked and value < ranked[-1].value:
                rank = position
            ranked.append(Ranked(rank, value, holder))
        return ranked, has_more

    def page_around(self, name: str, *, limit: int) -> tuple[list[Ranked[Holder]], bool]:
        """Near either end, the page takes from the other side what it lacks."""
        if (own := self._place_of(name)) is None:
            raise NotFound("around names nothing that is in this ranking")
        ahead, behind = (self._neighbours(own, is_ahead, limit) for is_ahead in (True, False))
        for shown_ahead in (max((limit - 1) // 2, limit - 1 - len(behind)), 0):
            after = ahead[shown_ahead] if shown_ahead < len(ahead) else None
            ranked, has_more = self.page(after=after, limit=limit)
            # A page of large rows ends early, and must then start with the one that was asked for.
            if not has_more or len(ranked) > min(shown_ahead, len(ahead)):
                break
        return ranked, has_more

    @abstractmethod
    def _holders(self, after: Place | None, limit: int) -> tuple[list[tuple[int, Holder]], bool]:
        """Each with its value, and whether there are more."""

    @abstractmethod
    def _count_ahead(self, place: Place) -> tuple[int, int]:
        """How many have more, and how many tie with it and come before it."""

    @abstractmethod
    def _place_of(self, name: str) -> Place | None: ...

    @abstractmethod
    def _neighbours(self, place: Place, is_ahead: bool, limit: int) -> list[Place]:
        """Nearest first."""


def beside(rows: QuerySet[Any], holder: str, *, is_ahead: bool) -> QuerySet[Any]:
    """The rows on one side of a place, nearest first. `holder` is the column that breaks ties."""
    if is_ahead:
        rows = rows.filter(Q(value__gt=VALUE) | Q(**{f"{holder}__lt": HOLDER}), value__gte=VALUE)
        return rows.order_by("value", f"-{holder}")
    rows = rows.filter(Q(value__lt=VALUE) | Q(**{f"{holder}__gt": HOLDER}), value__lte=VALUE)
    return rows.order_by("-value", holder)


def higher_and_tied(holder: str) -> tuple[Q, Q]:
    """The conditions for `Ranking._count_ahead`."""
    return Q(value__gt=VALUE), Q(value=VALUE, **{f"{holder}__lt": HOLDER})


def count_of(rows: QuerySet[Any]) -> Subquery:
    return Subquery(rows.values(count=Func(template="COUNT(*)", output_field=IntegerField())))
