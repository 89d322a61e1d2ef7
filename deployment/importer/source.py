"""Reading the original's database: one read-only snapshot, a batch at a time."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from typing import Any, Protocol

import psycopg
from psycopg.abc import Buffer
from psycopg.adapt import Loader
from psycopg.rows import namedtuple_row
from psycopg.types.string import TextLoader

from deployment.importer.player_ids import PlayerIds
from deployment.importer.report import Finding, Report
from deployment.importer.schema import LEDGER, TABLES, UPGRADE, check_schema, columns
from deployment.importer.url import read_source_url
from junjo.errors import BadRequest

# A row can hold 16 KB of metadata and 10 KB of notes.
BATCH_SIZE = 1000

# For this transaction only, so that they are safe behind PgBouncer.
_SETTINGS = {
    "DateStyle": "ISO",
    "statement_timeout": "0",
    "idle_in_transaction_session_timeout": "0",
    # An error, rather than a silent part of a table.
    "row_security": "off",
    # Every query reads whole tables, and a freshly restored dump has no statistics to tell the planner so.
    "cursor_tuple_fraction": "1",
    "enable_nestloop": "off",
    "jit": "off",
}


class Progress(Protocol):
    def __call__(self, table: str, done: int, total: int) -> None: ...


class Source:
    def __init__(self, connection: psycopg.Connection[Any], report: Report, progress: Progress) -> None:
        self._connection, self._report, self._progress = connection, report, progress
        self.player_ids = PlayerIds()

    def table(self, table: str, *, also: str = "", rest: str = "") -> Iterator[Any]:
        """Each row of a table, called `t`, with progress. `also` adds columns; `rest` follows FROM."""
        total, done = self._report.rows[table], 0
        self._progress(table, done, total)
        for batch in self._batches(f'SELECT {columns(table)}{also and ", "}{also} FROM "{table}" t {rest}'):
            yield from batch
            self._progress(table, done := done + len(batch), total)

    def query(self, sql: str) -> Iterator[Any]:
        for batch in self._batches(sql):
            yield from batch

    def _batches(self, sql: str) -> Iterator[list[Any]]:
        with _errors_told("cannot read the source"), self._connection.cursor("rows") as cursor:
            cursor.execute(sql)
            while batch := cursor.fetchmany(BATCH_SIZE):
                yield batch


@contextmanager
def open_source(url: str, report: Report, progress: Progress) -> Iterator[Source]:
    """Connect, check the schema and count the rows."""
    address = read_source_url(url)
    parameters: dict[str, Any] = address.parameters | {"client_encoding": "UTF8"}
    with _errors_told("cannot connect to the source"):
        connection = psycopg.connect(**parameters, row_factory=namedtuple_row, prepare_threshold=None)
    with closing(connection):
        connection.read_only, connection.isolation_level = True, psycopg.IsolationLevel.REPEATABLE_READ
        connection.adapters.register_loader("timestamp", _time_loader(report))
        connection.adapters.register_loader("jsonb", TextLoader)
        with _errors_told("cannot read the source"):
            _inspect(connection, address.schema, report)
        source = Source(connection, report, progress)
        with closing(source.player_ids):
            yield source


def _inspect(connection: psycopg.Connection[Any], schema: str, report: Report) -> None:
    connection.execute("SELECT set_config('search_path', quote_ident(%s), true)", [schema])
    for setting in _SETTINGS.items():
        connection.execute("SELECT set_config(%s, %s, true)", setting)
    found = defaultdict(list)
    for table, column in connection.execute(
        "SELECT table_name, column_name FROM information_schema.columns WHERE table_schema = %s", [schema]
    ):
        found[table].append(column)
    check_schema(dict(found), schema, report)
    if LEDGER in found:
        unfinished = (
            f"SELECT migration_name FROM {LEDGER} WHERE finished_at IS NULL AND rolled_back_at IS NULL"
        )
        for (name,) in connection.execute(unfinished):
            raise BadRequest(f"the source's migration {name} failed half-way; resolve it, and {UPGRADE}")
    for table in TABLES:
        ((report.rows[table],),) = connection.execute(f'SELECT count(*) FROM "{table}"')


def _time_loader(report: Report) -> type[Loader]:
    class UtcLoader(Loader):
        """The original stores UTC without a zone, and JavaScript's years go further than Python's."""

        def load(self, data: Buffer) -> datetime:
            text = str(data, "ascii")
            try:
                return datetime.fromisoformat(text + "Z")
            except ValueError:
                report.note(Finding.FAR_TIME, text)
                is_early = text.endswith("BC") or text == "-infinity"
                return datetime(1, 1, 2, tzinfo=UTC) if is_early else datetime(9999, 12, 30, tzinfo=UTC)

    return UtcLoader


@contextmanager
def _errors_told(what: str) -> Iterator[None]:
    try:
        yield
    except psycopg.Error as error:
        reason = str(error).partition("\n")[0]
        raise BadRequest(f"{what}: {reason}") from None
