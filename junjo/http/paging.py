"""The two kinds of page: by cursor for game servers, by offset for operators' tables."""

from collections.abc import Callable
from typing import Any, Generic, TypedDict, TypeVar

from django.db.models import Model, Q, QuerySet
from django.http import HttpResponseBase

from junjo.db.batches import read_by_keys
from junjo.errors import Invalid
from junjo.http import fields
from junjo.http.bulk import filled, lean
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
    narrow: Callable[..., QuerySet[M]] | None = None,
) -> Page[T]:
    """A page of rows, newest first.

    The cursor must name a row of `scope` (the rows before filtering), or one that was deleted lately from
    a list of the game or owner whose id is `within`.

    `narrow` is a last filter that can stop early, given the `count` of rows wanted and the time `until` which
    they go.
    """
    moment = None
    if cursor is not None:
        moment = (rows if scope is None else scope).filter(pk=cursor).values_list(by, flat=True).first()
        if moment is None and within is not None:
            moment = where_it_stood(rows.model, cursor, within=within)
        if moment is None:
            raise Invalid({"cursor": NOT_IN_LIST})
        rows = older_than(rows, by, moment, cursor)
    if narrow:
        rows = narrow(rows, count=limit + 1, until=moment)
    return as_page(list(newest(rows, by, limit)), present, limit)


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
