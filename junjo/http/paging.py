"""The two kinds of page: by cursor for game servers, by offset for operators' tables."""

from collections.abc import Callable
from datetime import datetime
from typing import Any, Generic, TypedDict, TypeVar

from django.db.models import Model, Q, QuerySet
from django.http import HttpResponseBase

from junjo import clock
from junjo.clock import for_sql
from junjo.db.batches import read_by_keys
from junjo.db.prepared import Param, Prepared, prepared
from junjo.errors import Invalid
from junjo.http import fields
from junjo.http.bulk import filled, filled_with, lean, lean_with
from junjo.http.inputs import Query
from junjo.http.streaming import json_response
from junjo.tombstones import where_it_stood

M = TypeVar("M", bound=Model)
T = TypeVar("T")

NOT_IN_LIST = "is not the id of an item in this list"


class Page(TypedDict, Generic[T]):
    items: list[T]
    nextCursor: str | None


class OffsetPage(TypedDict, Generic[T]):
    items: list[T]
    total: int
    hasMore: bool


class Items(TypedDict, Generic[T]):
    items: list[T]


class PageQuery(Query):
    limit = fields.Limit()
    cursor = fields.Text(default=None, blank_is_unset=True)


class OffsetQuery(Query):
    limit = fields.Limit()
    offset = fields.QueryInteger(0, default=0)


def cursor_page(
    rows: QuerySet[M],
    present: Callable[[M], T],
    *,
    limit: int,
    cursor: str | None,
    scope: QuerySet[M] | None = None,
    by: str = "created_at",
    within: str | None = None,
) -> Page[T]:
    """A page of rows, newest first.

    The cursor must name a row of `scope` (the rows before filtering), or one that was deleted lately from
    a list of the game or owner whose id is `within`.
    """
    if cursor is not None:
        moment = (rows if scope is None else scope).filter(pk=cursor).values_list(by, flat=True).first()
        rows = older_than(rows, by, moment or _time_of_deleted(rows.model, cursor, within), cursor)
    return as_page(list(newest(rows, by, limit)), present, limit)


class PreparedList(Generic[M]):
    """`cursor_page` with statements that are compiled once, for a list that games read all the time.

    The querysets have a `Param` for each value. `beside` names a related row that each item shows. `narrow`
    is a last filter that can stop early, given the `count` of rows wanted and the time `until` which they go.
    """

    def __init__(
        self,
        rows: QuerySet[M],
        *,
        scope: QuerySet[M],
        by: str = "created_at",
        beside: str | None = None,
        narrow: Callable[..., QuerySet[M]] | None = None,
    ) -> None:
        self.rows, self.by, self.beside, self.narrow = rows, by, beside, narrow
        self._at_cursor = Prepared(scope.filter(pk=Param("cursor")).only(by))

    def page(
        self,
        present: Callable[[M], T],
        *,
        limit: int,
        cursor: str | None,
        within: str | None = None,
        **values: Any,
    ) -> Page[T]:
        until = clock.LATEST
        if cursor is not None:
            row = self._at_cursor.first(cursor=cursor, **values)
            until = getattr(row, self.by) if row else _time_of_deleted(self.rows.model, cursor, within)
        found = _page_of(self, limit).all(until=for_sql(until), cursor=cursor or "", **values)
        if self.beside:
            limit = len(filled_with(found[:limit], self.beside))
        return as_page(found, present, limit)


@prepared
def _page_of(listed: PreparedList[M], limit: int) -> QuerySet[M]:
    rows = older_than(listed.rows, listed.by, Param("until"), Param("cursor"))
    if listed.narrow:
        rows = listed.narrow(rows, count=limit + 1, until=Param("until"))
    return newest(lean_with(rows, listed.beside, limit) if listed.beside else rows, listed.by, limit)


def _time_of_deleted(model: type[Model], cursor: str, within: str | None) -> datetime:
    if within is None or (moment := where_it_stood(model, cursor, within=within)) is None:
        raise Invalid({"cursor": NOT_IN_LIST})
    return moment


def newest(rows: QuerySet[M], by: str, limit: int) -> QuerySet[M]:
    """One row more than the limit, which shows whether there is another page."""
    return lean(rows, limit).order_by(f"-{by}", "-pk")[: limit + 1]


def older_than(rows: QuerySet[M], by: str, moment: Any, row_id: Any) -> QuerySet[M]:
    # The first condition is implied by the second, but only it can bound an index scan.
    return rows.filter(Q(**{f"{by}__lte": moment}), Q(**{f"{by}__lt": moment}) | Q(pk__lt=row_id))


def as_page(found: list[M], present: Callable[[M], T], limit: int) -> Page[T]:
    """For rows of `newest`. A page of large rows ends early."""
    shown = filled(found[:limit])
    return {
        "items": [present(row) for row in shown],
        "nextCursor": shown[-1].pk if len(found) > len(shown) else None,
    }


def offset_page(rows: QuerySet[M], present: Callable[[M], T], *, limit: int, offset: int) -> HttpResponseBase:
    """An `OffsetPage`. A client counts on getting all `limit` items, so a page of large rows is streamed."""
    keys = list(rows.values_list("pk", flat=True)[offset : offset + limit])
    total = rows.count()
    items = map(present, read_by_keys(rows, keys))
    return json_response({"items": items, "total": total, "hasMore": offset + len(keys) < total})
