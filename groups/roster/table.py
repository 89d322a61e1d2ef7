"""From lines to the column that holds the ids."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from junjo.errors import Invalid
from junjo.text import fold

Cell = tuple[int, str]  # The line on which it starts, and its text.

HEADER_WITHIN_ROWS = 10
_DELIMITERS = (",", ";", "\t")
_HEADERS = {"userid", "playerid", "userids", "playerids"}
_SEP_LINE = re.compile(r'"?sep=([^"])"?[,;\t ]*', re.IGNORECASE)
_CODE_FENCE = re.compile(r"```\w*")  # Around a list copied from a chat.
_QUOTED_LINE = re.compile(r'[^\S\n]*"((?:[^"]|"")*+)"[^\S\n]*\n')
_ADD_A_HEADER = "add a header row with `userId` above the ids, or send one id a line as text/plain"


class Row(NamedTuple):
    line: int
    cells: list[str]
    delimiter: str

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


def id_cells(lines: list[str]) -> list[Cell]:
    lines = ["" if _CODE_FENCE.fullmatch(line) else line for line in lines]
    if declared := _SEP_LINE.fullmatch(lines[0]):
        lines[0] = ""
    delimiters = (declared[1],) if declared else _DELIMITERS
    # A header may also be set off by bars, though a line of ids never is: ids often hold one.
    header = _find_header(lines, delimiters if declared else (*delimiters, "|"))
    if header is None:
        return _only_column(lines, delimiters)
    return [cell for cell in _under(header, lines) if not _is_header(cell[1])]


def _rows(lines: list[str], delimiter: str, *, first: int = 1, strict: bool = False) -> Iterator[Row]:
    """The rows that hold anything."""
    reader = csv.reader(
        (line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=delimiter != " ", strict=strict
    )
    start = first
    try:
        for cells in reader:
            if any(cells := [cell.strip() for cell in cells]):
                yield Row(start, cells, delimiter)
            start = first + reader.line_num
    except csv.Error:
        raise Invalid({"body": f"line {start} has a quote that is not closed where its cell ends"}) from None


def _is_header(cell: str) -> bool:
    return re.sub(r"[\W_]", "", fold(cell)) in _HEADERS


def _find_header(lines: list[str], delimiters: tuple[str, ...]) -> Row | None:
    """Of the rows that could be the header, the widest: a title can spell "Player IDs" too."""
    rows = (row for delimiter in delimiters for row in islice(_rows(lines, delimiter), HEADER_WITHIN_ROWS))
    headers = [row for row in rows if any(map(_is_header, row.cells))]
    return max(headers, key=lambda row: (len(row.filled), len(row.cells)), default=None)


def _under(header: Row, lines: list[str]) -> list[Cell]:
    column, *others = [column for column, cell in enumerate(header.cells) if _is_header(cell)]
    if others:
        raise Invalid({"body": f"line {header.line} names more than one id column; keep just one"})
    below = [""] * header.line + lines[header.line :]
    if len(header.cells) == 1:
        return _lone_ids(below)
    # Padding after a closing quote is harmless. Any other stray quote could swallow the rows after it.
    padding = re.compile(rf'(?<=") +(?={re.escape(header.delimiter)}|$)')
    cells = []
    for row in _rows([padding.sub("", line) for line in below], header.delimiter, strict=True):
        if any(row.cells[len(header.cells) :]):
            cure = f"quote cells that hold {header.delimiter!r}"
            raise Invalid({"body": f"line {row.line} has more columns than the header; {cure}"})
        cells.append((row.line, row.cells[column] if column < len(row.cells) else ""))
    return cells


def _only_column(lines: list[str], delimiters: tuple[str, ...]) -> list[Cell]:
    """Without a header, the file must have one column of ids. A lone id may still hold a comma."""
    written = [(number, line) for number, line in enumerate(lines, start=1) if line.strip()]
    for delimiter in delimiters:
        # Line by line, so that a stray quote cannot swallow the lines after it.
        rows = [row for number, line in written for row in _rows([line], delimiter, first=number)]
        wide = [row for row in rows if len(row.filled) > 1]
        if not wide and any(len(row.cells) > 1 for row in rows):
            return [(row.line, row.filled[0]) for row in rows]  # One column, among empty ones.
        if wide and _is_a_table(rows, [lines[row.line - 1] for row in wide]):
            raise Invalid({"body": f"the lines have several columns; {_ADD_A_HEADER}"})
    return _lone_ids(lines)


def _is_a_table(rows: list[Row], wide_lines: list[str]) -> bool:
    if len(rows) == 1:
        return not re.fullmatch(r'[^",;\t]+,[^",;\t]+', wide_lines[0])  # Such as: Lee, Jo
    if any(len(row.cells) == 1 for row in rows[1:]):
        return False
    # The first line alone may be a title, unless the rest read like names.
    return len(rows[0].cells) > 1 or (len(wide_lines) > 1 and not any(", " in line for line in wide_lines))


def _lone_ids(lines: list[str]) -> list[Cell]:
    """Each line is an id, less the quotes around it. A quoted cell can span lines."""
    cells, text, position, number = [], "\n".join(lines) + "\n", 0, 1
    while position < len(text):
        quoted = _QUOTED_LINE.match(text, position)
        end = quoted.end() if quoted else text.index("\n", position) + 1
        cell = (quoted[1].replace('""', '"') if quoted else text[position:end]).strip()
        if cell.strip(",;"):
            cells.append((number, cell))
        position, number = end, number + text.count("\n", position, end)
    return cells
