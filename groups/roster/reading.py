import re
from collections.abc import Callable
from typing import NamedTuple

from groups.roster.cells import (
    IF_AN_ID,
    NotAnId,
    count_below,
    heading_above,
    problem_with_any_id,
    problem_with_cell,
    remarks_among,
    title_above,
    unwrapped,
)
from groups.roster.decoding import decode_lines
from groups.roster.headings import Cell, Fit, IdColumn, Row, fit_of, is_total
from groups.roster.json_list import MAX_ROWS, json_cells
from groups.roster.table import table_column
from groups.roster.workbook import is_workbook, workbook_column
from junjo.errors import Invalid
from junjo.text import validation_error_in

MAX_BYTES = 512 * 1024
# Room for a title, a header and cells of several lines, without parsing a file that is plainly too long.
_MAX_LINES_PARSED = 20 * MAX_ROWS
# How a body starts that was sent in a roster's place.
_SOMETHING_ELSE = {
    r"(?i)<(!doctype|html|\?xml|table)\b|\{\\rtf": "is a web page or a document; save the list as CSV UTF-8",
    r"(?i)user_?ids?(\[\]|%5b%5d)?=": "must be the list itself, not a form",
    r"(?i)%5b%22|%5b[0-9]+%2c|%7b%22|\S+%0a\S*$": "is percent-encoded; send the list's own bytes",
}


class Roster(NamedTuple):
    """Both lists pair a line number of the file as sent with a user id or a reason."""

    entries: list[Cell]
    errors: list[Cell]
    # A cell that was taken for the column's heading, though it could have been an id.
    heading: str | None = None


def read_roster(data: bytes, *, charset: str | None = None, plain: bool = False) -> Roster:
    """With `plain`, each line is one id, whatever it holds. Otherwise the file may be a table, or JSON."""
    if len(data) > MAX_BYTES:
        raise Invalid({"body": f"must be at most {MAX_BYTES // 1024} KiB"})
    if is_workbook(data):
        return _read_column(workbook_column(data))
    text = decode_lines(data, charset)
    written = [(number, line.strip()) for number, line in enumerate(text.lines, start=1) if line.strip()]
    if plain or len(written) > _MAX_LINES_PARSED:
        text.check_readable(written)
        return _sorted_out(written, lambda _, user_id: problem_with_any_id(user_id))
    if (listed := json_cells("\n".join(text.lines))) is not None:
        text.check_readable(written)
        return _sorted_out(listed, lambda _, user_id: problem_with_any_id(user_id))
    for start, problem in _SOMETHING_ELSE.items():
        if written and re.match(start, written[0][1][:1024]):
            raise Invalid({"body": problem})
    column = table_column(text.lines)
    text.check_readable(column.cells)
    return _read_column(column)


def _read_column(column: IdColumn) -> Roster:
    heading = column.header.text if column.header else None
    is_certain = heading is not None and fit_of(heading) == Fit.CERTAIN
    # Files that were joined together repeat their header.
    cells = [(line, text) for line, text in column.cells if not (is_certain and fit_of(text) == Fit.CERTAIN)]
    last_row = column.last_row or (Row(cells[-1][0], [cells[-1][1]]) if cells else None)
    ruled_out = {line: str(text) for line, text in cells if isinstance(text, NotAnId)}
    cells = [(line, unwrapped(text)) for line, text in cells]
    ends_in_total = bool(last_row and cells and (is_total(last_row, cells[-1][1]) or count_below(cells)))
    remarks = remarks_among([text for line, text in cells if line not in ruled_out])
    if not column.header:
        remarks |= title_above(cells) | heading_above(cells[:-1] if ends_in_total else cells)

    def problem_at(line: int, user_id: str) -> str | None:
        if last_row and line == last_row.line and ends_in_total:
            return f"the last row is a total, not an id; {IF_AN_ID}"
        if user_id == heading:
            return f"the row repeats the heading; {IF_AN_ID}"
        if user_id in remarks and line not in ruled_out:
            return f"the row is a heading, a title or a remark, unlike the ids around it; {IF_AN_ID}"
        return ruled_out.get(line) or problem_with_cell(user_id)

    roster = _sorted_out(cells, problem_at)
    return roster._replace(heading=None if is_certain else heading)


def _sorted_out(cells: list[Cell], problem_at: Callable[[int, str], str | None]) -> Roster:
    if len(cells) > MAX_ROWS:
        raise Invalid({"body": f"must hold at most {MAX_ROWS} user ids; split the list"})
    roster = Roster([], [])
    for line, text in cells:
        if error := validation_error_in(text):
            raise Invalid({"body": f"line {line} {error}; save the file as CSV UTF-8"})
        if problem := problem_at(line, text):
            roster.errors.append((line, problem))
        else:
            roster.entries.append((line, text))
    return roster
