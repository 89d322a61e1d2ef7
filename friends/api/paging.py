"""Pages whose cursor is a position, `TIME|ID`, so that it outlives the row that it came from."""

from datetime import datetime
from operator import attrgetter
from typing import Any, TypeVar

from django.db.models import F, QuerySet, Subquery

from friends.models import Friendship, Pair
from games.models import Player
from junjo import clock
from junjo.clock import for_sql, iso
from junjo.db.prepared import Param, prepared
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


def page_of_pairs(*parts: QuerySet[P], limit: int, cursor: Position | None) -> tuple[list[P], str | None]:
    """Newest first, with the cursor of the next page. Each part is read along its own index."""
    found: list[P] = []
    for rows in parts:
        found += newest(older_than(rows, "created_at", *cursor) if cursor else rows, "created_at", limit)
    return _as_page(sorted(found, key=attrgetter("created_at", "id"), reverse=True), limit)


def page_of_own_friendships(
    game_id: str, user_id: str, *, limit: int, cursor: Position | None
) -> tuple[list[Any], str | None]:
    """`page_of_pairs` for all of one player's, each with its `other_user_id`, by one prepared statement."""
    until, row_id = cursor or (clock.LATEST, "")
    found = _own_friendships(limit).all(game=game_id, user=user_id, until=for_sql(until), id=row_id)
    return _as_page(found, limit)


@prepared
def _own_friendships(limit: int) -> QuerySet[Friendship]:
    # A subquery and no join, so that the planner reads the list in the order of its index.
    player = Subquery(Player.objects.filter(game_id=Param("game"), user_id=Param("user")).values("id"))
    rows = Friendship.objects.filter(player=player).only("created_at")
    rows = rows.annotate(other_user_id=F("other__user_id"))
    return newest(older_than(rows, "created_at", Param("until"), Param("id")), "created_at", limit)


def _as_page(found: list[P], limit: int) -> tuple[list[P], str | None]:
    if len(found) <= limit:
        return found, None
    last = found[limit - 1]
    return found[:limit], f"{iso(last.created_at)}|{last.id}"
