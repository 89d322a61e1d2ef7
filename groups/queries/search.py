"""Finding a game's newest groups by a part of their name, at a cost that does not grow with the game.

The index lists each group under every n-gram of its name, in order of creation. A search walks the list of
its text's rarest n-gram from the newest end, and stops when the page is full. A rare text has a short list,
and a common one fills the page at once. It is an ordinary table, so both databases run it alike.

`groups.services.search` fills the index in the background. Until then a new or renamed group is found among
the few that wait, so a search is never stale, however the group was written.
"""

from itertools import chain
from typing import Any, NamedTuple, Self

import orjson
from django.db import models
from django.db.models import Expression, F, Func, OuterRef, Q, QuerySet, Subquery, Value
from django.db.models.functions import StrIndex
from django.db.models.lookups import GreaterThan

from groups.models import Group, NameIndexEntry
from groups.models.groups import AWAITS_INDEXING
from junjo.db.json_lists import JSON_ELEMENTS
from junjo.names.folding import fold
from junjo.names.ngrams import search_keys

# One group in this many is in the sample by which lists are compared, and at most so many are counted.
SAMPLE_ONE_IN = 64
MAX_COUNTED = 32


class NameSearch(NamedTuple):
    """The parameters of a search. In a prepared statement each is a `Param`, filled from `NameSearch.of`."""

    game_id: Any
    folded_text: Any
    # A JSON array.
    keys: Any

    @classmethod
    def of(cls, game_id: str, text: str) -> Self:
        folded = fold(text)
        return cls(game_id, folded, orjson.dumps(search_keys(game_id, folded)).decode())


def newest_named(
    groups: QuerySet[Group], search: NameSearch, *, count: Any, until: Any = None
) -> QuerySet[Group]:
    """Narrow `groups` to a few whose names hold the text, among which are the newest `count` that do.

    Filter `groups` first, and order and cut the result. If `groups` starts at a cursor, `until` is that
    cursor's time. The SQL's shape does not depend on the text, and `count` and `until` may be expressions.
    """
    holds_text: Any = GreaterThan(StrIndex("folded_name", _expression(search.folded_text)), 0)
    in_time = Q() if until is None else Q(created_at__lte=until)

    def newest(rows: QuerySet[Any], group_id: str) -> Func:
        # Not EXISTS, which PostgreSQL would be free to plan as a join that reads every group.
        wanted = groups.filter(holds_text, pk=OuterRef(group_id)).annotate(found=Value(1)).values("found")
        found = rows.filter(in_time, GreaterThan(Subquery(wanted.order_by()), 0))
        return _First(found.order_by("-created_at", f"-{group_id}").values(group_id), count)

    indexed = NameIndexEntry.objects.filter(Q(holds_text) | Q(folded_name=""), key=_RarestKey(search.keys))
    waiting = Group.with_gone.filter(AWAITS_INDEXING, holds_text, game_id=search.game_id)
    return Group.with_gone.filter(_IsInEither(F("pk"), newest(indexed, "group_id"), newest(waiting, "id")))


def _expression(value: Any) -> Any:
    return value if isinstance(value, Expression | Subquery) else Value(value)


class _RarestKey(Func):
    """Of a JSON array of keys, the one with the fewest entries in the sample."""

    output_field = models.BigIntegerField()
    template = f"""(
        SELECT CAST(candidate.value AS bigint) FROM %(keys)s AS candidate
        ORDER BY (
            SELECT COUNT(*) FROM (
                SELECT 1 FROM {NameIndexEntry._meta.db_table} AS sampled
                WHERE sampled."key" = -CAST(candidate.value AS bigint)
                ORDER BY sampled.created_at LIMIT {MAX_COUNTED}
            ) AS counted
        ) LIMIT 1
    )"""

    def __init__(self, keys: Any) -> None:
        super().__init__(_expression(keys))

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **context: Any) -> Any:
        keys, params = compiler.compile(self.get_source_expressions()[0])
        return self.template % {"keys": JSON_ELEMENTS[connection.vendor].format(keys)}, params


class _First(Func):
    """A query's first rows. Unlike a slice, it can take their number as a parameter."""

    output_field = models.TextField()

    def __init__(self, rows: QuerySet[Any], count: Any) -> None:
        super().__init__(Subquery(rows), _expression(count))

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **context: Any) -> Any:
        (rows, row_params), (count, count_params) = map(compiler.compile, self.get_source_expressions())
        return f"SELECT * FROM ({rows[1:-1]} LIMIT {count}) AS newest", [*row_params, *count_params]


class _IsInEither(Func):
    """Whether a value is in the union of two `_First`, which Django would refuse to build on SQLite."""

    output_field = models.BooleanField()

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **context: Any) -> Any:
        parts, params = zip(*map(compiler.compile, self.get_source_expressions()), strict=True)
        # PostgreSQL takes a limit that is a parameter for a tenth of the table, but an array for a few rows.
        is_in = (
            "{} = ANY(ARRAY({} UNION ALL {}))"
            if connection.vendor == "postgresql"
            else "{} IN ({} UNION ALL {})"
        )
        return is_in.format(*parts), list(chain(*params))
