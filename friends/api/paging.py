"""Pages whose cursor is a position, `TIME|ID`, so that it outlives the row that it came from."""

from datetime import datetime
from typing import Any, TypeVar

from django.db.models import QuerySet

from friends.models import Pair
from junjo.clock import for_sql, iso
from junjo.db.prepared import Param, prepared
from junjo.http import fields
from junjo.http.paging import END_OF_TIME, newest, older_than
from junjo.times import read_time

P = TypeVar("P", bound=Pair)
Position = tuple[datetime, str]


class Cursor(fields.Text):
    def __init__(self) -> None:
        super().__init__(default=None, blank_is_unset=True, help_text="The `nextCursor` of the page before.")

    def to_internal_value(self, data: str) -> Any:
        time, _, row_id = data.partition("|")
        if not row_id or (moment := read_time(time)) is None:
            fields.refuse("must be the nextCursor of an earlier page")
        return moment, row_id


def page_of_pairs(rows: QuerySet[P], *, limit: int, cursor: Position | None) -> tuple[list[P], str | None]:
    """Newest first, with the cursor of the next page."""
    if cursor is not None:
        rows = older_than(rows, "created_at", *cursor)
    return _as_page(list(newest(rows, "created_at", limit)), limit)


def page_of_own_pairs(
    model: type[P], player_id: str, *, limit: int, cursor: Position | None
) -> tuple[list[P], str | None]:
    """`page_of_pairs` for all of one player's rows, each with its `other`, by a prepared statement."""
    until, row_id = cursor or (END_OF_TIME, "")
    return _as_page(_own_pairs(model, limit).all(player=player_id, until=for_sql(until), id=row_id), limit)


@prepared
def _own_pairs(model: type[P], limit: int) -> QuerySet[P]:
    rows = model._default_manager.filter(player_id=Param("player")).select_related("other")
    rows = rows.defer("player", "other__folded_user_id", "other__own_junjo_user_id", "other__created_at")
    return newest(older_than(rows, "created_at", Param("until"), Param("id")), "created_at", limit)


def _as_page(found: list[P], limit: int) -> tuple[list[P], str | None]:
    if len(found) <= limit:
        return found, None
    last = found[limit - 1]
    return found[:limit], f"{iso(last.created_at)}|{last.id}"
