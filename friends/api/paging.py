"""Pages whose cursor is a position, `TIME|ID`, so that it outlives the row that it came from."""

from datetime import datetime
from typing import Any, TypeVar

from django.db.models import QuerySet

from friends.models import Pair
from junjo.clock import iso
from junjo.http import fields
from junjo.http.paging import newest, older_than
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
    found = list(newest(rows, "created_at", limit))
    if len(found) <= limit:
        return found, None
    last = found[limit - 1]
    return found[:limit], f"{iso(last.created_at)}|{last.id}"
