"""The two kinds of log, and reading their entries exactly as they are stored."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from hashlib import sha256
from typing import Any, NamedTuple

import orjson
from django.db.models import Case, F, Func, Model, QuerySet, TextField, Value, When
from django.db.models.lookups import GreaterThan

from audit.models import AuditEntry, Operation
from junjo import clock
from junjo.db.batches import ByteLength
from junjo.db.json_lists import JsonTexts, as_json_list
from junjo.db.prepared import Param, prepared

_GAME_PREFIX = "game:"
# An entry with more than this in its document is read by itself.
_LARGE_BYTES = 8192


class Table(NamedTuple):
    model: type[Model]
    # What nothing may change. They begin with the id, the time and the game.
    fixed: tuple[str, ...]
    # What an erasure may rewrite. They end with the JSON document.
    content: tuple[str, ...]

    @property
    def time(self) -> str:
        return self.fixed[1]


ENTRIES = Table(
    AuditEntry,
    ("id", "created_at", "game_id", "group_id", "action", "actor_id", "actor_type"),
    ("actor_user_id", "actor_name", "target_id", "payload"),
)
OPERATIONS = Table(
    Operation,
    ("id", "timestamp", "game_id", "number", "action", "reported_by", "target_type", "status"),
    ("actor", "target_name", "error_message", "details"),
)


class Log(NamedTuple):
    """A game's audit entries, or the operations log. Each has a chain."""

    name: str

    @classmethod
    def of_game(cls, game_id: str) -> "Log":
        return cls(_GAME_PREFIX + game_id)

    @property
    def game_id(self) -> str | None:
        return None if self == OPERATIONS_LOG else self.name.removeprefix(_GAME_PREFIX)

    @property
    def table(self) -> Table:
        return OPERATIONS if self == OPERATIONS_LOG else ENTRIES

    @property
    def entries(self) -> QuerySet[Any]:
        rows = self.table.model._base_manager.all()
        return rows if self.game_id is None else rows.filter(game_id=self.game_id)

    def holds(self, entry: "StoredEntry") -> bool:
        return self == OPERATIONS_LOG or self == Log.of_game(entry.fixed[2])


OPERATIONS_LOG = Log("operations")


class StoredEntry(NamedTuple):
    """The values of a `Table`'s columns."""

    fixed: Sequence[Any]
    content: Sequence[Any]

    @property
    def id(self) -> str:
        return str(self.fixed[0])

    @property
    def time(self) -> datetime:
        """This and `document` put up with a malformed row, which must not stop the log."""
        try:
            return datetime.fromisoformat(self.fixed[1]).replace(tzinfo=UTC)
        except ValueError:
            return clock.now()

    @property
    def document(self) -> dict[str, Any]:
        try:
            document = orjson.loads(self.content[-1])
        except ValueError:
            return {}
        return document if isinstance(document, dict) else {}

    def fixed_hash(self) -> str:
        return sha256(orjson.dumps(self.fixed)).hexdigest()

    def content_hash(self, salt: str | None) -> str:
        """Once the salt is gone, this hash confirms no guess at the content."""
        return sha256(orjson.dumps([salt, *self.content])).hexdigest()


def read_entries(table: Table, ids: Sequence[str]) -> Iterator[StoredEntry | None]:
    """One for each id, in that order, or None if there is no such entry. Large ones are read when reached."""
    found = {row[0]: row for row in _by_id(table, whole=False).rows(ids=as_json_list(ids))} if ids else {}
    split = len(table.fixed)
    for entry_id in ids:
        row = found.get(entry_id)
        if row and row[-1]:
            row = next(iter(_by_id(table, whole=True).rows(ids=as_json_list([entry_id]))), None)
        yield StoredEntry(row[:split], row[split:-1]) if row else None


class _Stored(Func):
    """SQLite lets any column hold bytes, which would pass for the same text and yet match no query."""

    template = "%(expressions)s"
    output_field = TextField()

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        template = "IIF(typeof(%(expressions)s) = 'blob', 'bytes ' || hex(%(expressions)s), %(expressions)s)"
        return self.as_sql(compiler, connection, template=template)


class _StoredTime(Func):
    """Like 2027-02-03 08:15:00.250000, on both databases. Without its era, 2027 BC would pass for that."""

    template = (
        "replace(to_char(%(expressions)s AT TIME ZONE 'UTC', 'YYYY-MM-DD HH24:MI:SS.US AD'), ' AD', '')"
    )
    output_field = TextField()

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        template = "%(expressions)s || substr('.000000', max(1, length(%(expressions)s) - 18))"
        return self.as_sql(compiler, connection, template=template)


@prepared
def _by_id(table: Table, *, whole: bool) -> QuerySet[Any]:
    """The columns, and then whether the document was left out."""
    *names, document = (*table.fixed, *table.content)
    columns: list[Any] = [_Stored(name) for name in names]
    columns[1] = _StoredTime(_Stored(table.time))
    is_large: Any = GreaterThan(ByteLength(F(document)), _LARGE_BYTES)
    if whole:
        columns += [_Stored(document), Value(0)]
    else:
        columns += [
            Case(When(is_large, then=None), default=_Stored(document)),
            Case(When(is_large, then=1), default=0),
        ]
    return table.model._base_manager.filter(id__in=JsonTexts(Param("ids"))).values_list(*columns)
