"""Both logs as CSV or as a workbook, in which no cell can run as a formula."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import orjson
from django.db.models import QuerySet
from django.http import StreamingHttpResponse

from audit.models import Operation
from console.activity import xlsx
from console.activity.lines import ActivityLine, read_feed
from games.viewer import Viewer
from junjo import clock
from junjo.clock import iso

Batches = Iterator[list[list[str]]]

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
    "actorType",
    "actorName",
    "doneBy",
]
OPERATION_COLUMNS = [
    "time",
    "action",
    "actor",
    "reportedBy",
    "targetType",
    "targetName",
    "gameId",
    "status",
    "error",
    "details",
    "id",
]
# At the start of a cell, and after whatever a spreadsheet set to another locale would start a new one at.
_FORMULA = re.compile(r'(?:^|(?<=[;\t\r\n]))(?=[\s"]{0,100}[-=+@－＝＋＠])|^(?=[\t\r\n]|\s{100})')


def as_text(cell: str) -> str:
    return _FORMULA.sub("'", cell)


def download(name: str, columns: list[str], batches: Batches, *, as_workbook: bool) -> StreamingHttpResponse:
    """Excel rounds a long id when it opens a CSV file, but not in a workbook that calls it text."""
    if as_workbook:
        chunks, content_type = xlsx.xlsx_chunks(name, columns, batches), xlsx.CONTENT_TYPE
    else:
        # The byte order mark is how Excel knows UTF-8.
        chunks = chain([codecs.BOM_UTF8], map(_written, chain([[columns]], batches)))
        content_type = "text/csv; charset=utf-8"
    filename = f"{name}-{clock.now():%Y-%m-%d}.{'xlsx' if as_workbook else 'csv'}"
    return StreamingHttpResponse(
        chunks,
        content_type=content_type,
        headers={"Content-Disposition": f'attachment; filename="{filename}"'},
    )


def audit_batches(entries: QuerySet[Any], *, viewer: Viewer) -> Batches:
    """Each batch is a query of its own, since the chunks may be asked for on different threads."""
    before = None
    while True:
        lines, before = read_feed(entries, limit=BATCH, before=before, viewer=viewer)
        yield [_row(line) for line in lines]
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
        f"{line.sentence} (since revoked)" if line.is_revoked else line.sentence,
        orjson.dumps(line.payload).decode(),
        entry.id,
        entry.actor_type or "",
        entry.actor_name or "",
        line.done_by,
    ]


def operation_batches(newest_first: QuerySet[Operation]) -> Batches:
    remaining = newest_first
    while batch := list(remaining[:BATCH]):
        yield [_operation_row(entry) for entry in batch]
        last = batch[-1]
        remaining = newest_first.filter(timestamp__lte=last.timestamp).exclude(
            timestamp=last.timestamp, number__gte=last.number
        )


def _operation_row(entry: Operation) -> list[str]:
    return [
        iso(entry.timestamp),
        entry.action,
        entry.actor,
        entry.reported_by or "",
        entry.target_type,
        entry.target_name,
        entry.game_id or "",
        entry.status,
        entry.error_message or "",
        orjson.dumps(entry.details).decode() if entry.details else "",
        entry.id,
    ]


def _written(rows: Iterable[list[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(map(as_text, row) for row in rows)
    return text.getvalue().encode()
