"""Values that the original allowed and Junjo's API does not."""

import re
from typing import Any

import orjson

from deployment.importer.report import Finding, Report
from junjo.http.fields import MAX_ID_LENGTH, MAX_JSON_DEPTH
from junjo.text import wire_length

# orjson writes 255 levels at most, and a response adds some of its own.
MAX_SERVED_DEPTH = 200
# What an entry of a PostgreSQL index has room for, after compression. The original indexed its players' ids
# too, so a longer one was never a player's.
MAX_INDEXED_BYTES = 2680

_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*+"|[\[\]{}]')


def read_json(text: str, row_id: str, report: Report, *, is_metadata: bool = False) -> Any:
    if text.count("{") + text.count("[") > MAX_JSON_DEPTH:
        text, depth = _flattened(text)
        if depth > MAX_SERVED_DEPTH:
            report.note(Finding.TOO_DEEP, row_id)
        elif depth > MAX_JSON_DEPTH and is_metadata:
            report.note(Finding.DEEP_METADATA, row_id)
    return orjson.loads(text)


def _flattened(text: str) -> tuple[str, int]:
    """The JSON with whatever lies too deep turned into a string, and how deep it went."""
    pieces, start, depth, deepest = [], 0, 0, 0
    for token in _STRING_OR_BRACKET.finditer(text):
        if token[0] in "[{":
            depth += 1
            deepest = max(deepest, depth)
            if depth == MAX_SERVED_DEPTH + 1:
                pieces.append(text[start : token.start()])
                start = token.start()
        elif token[0] in "]}":
            if depth == MAX_SERVED_DEPTH + 1:
                pieces.append(orjson.dumps(text[start : token.end()]).decode())
                start = token.end()
            depth -= 1
    return "".join(pieces) + text[start:], deepest


def note_long_ids(report: Report, row_name: str, *ids: str | None) -> None:
    if any(each and wire_length(each) > MAX_ID_LENGTH for each in ids):
        report.note(Finding.LONG_ID, row_name)


def indexable_target(target: str | None, stored_bytes: int | None, row_id: str, report: Report) -> str | None:
    """`stored_bytes` is its `pg_column_size`. What is left is still too long for a request to name."""
    if target is None or (stored_bytes or 0) <= MAX_INDEXED_BYTES:
        return target
    report.note(Finding.UNINDEXABLE_ID, row_id)
    return target[:MAX_ID_LENGTH] + "..."
