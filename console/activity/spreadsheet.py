"""The audit log as CSV, in which no cell can run as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import Any

import orjson
from django.db.models import QuerySet

from console.activity.lines import ActivityLine, read_feed
from junjo.clock import iso

BATCH = 500
COLUMNS = [
    "time",
    "group",
    "groupId",
    "groupDeleted",
    "action",
    "actor",
    "target",
    "summary",
    "payload",
    "id",
]
# At the start of a cell, and after whatever a spreadsheet set to another locale would start a new one at.
_FORMULA = re.compile(r'(?:^|(?<=[;\t\r\n]))(?=[\s"]{0,100}[-=+@－＝＋＠])|^(?=[\t\r\n]|\s{100})')


def as_text(cell: str) -> str:
    return _FORMULA.sub("'", cell)


def csv_chunks(entries: QuerySet[Any], *, with_codes: bool) -> Iterator[str]:
    """Each batch is a query of its own, since the chunks may be asked for on different threads."""
    # The byte order mark is how Excel knows UTF-8.
    yield "\ufeff" + _written([COLUMNS])
    before = None
    while True:
        lines, before = read_feed(entries, limit=BATCH, before=before, with_codes=with_codes)
        yield _written(map(_row, lines))
        if before is None:
            return


def _row(line: ActivityLine) -> list[str]:
    entry = line.entry
    return [
        iso(entry.created_at),
        entry.group_name or "",
        entry.group_id or "",
        "true" if entry.group_deleted else "false",
        entry.action,
        entry.actor.user_id if entry.actor else "",
        entry.target_id or "",
        line.sentence,
        orjson.dumps(line.payload).decode(),
        entry.id,
    ]


def _written(rows: Iterable[list[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(map(as_text, row) for row in rows)
    return text.getvalue()
