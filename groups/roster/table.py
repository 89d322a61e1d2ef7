"""From lines to the column that holds the ids."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from junjo.errors import Invalid
from junjo.text import fold

Cell = tuple[int, str]  # The line on which it starts, and its text.

HEADER_WITHIN_ROWS = 10
_DELIMITERS = (",", ";", "\t")
_HEADERS = {"userid", "playerid", "userids", "playerids"}
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_CODE_FENCE = re.compile(r"```\w*")  # Around a list copied from a chat.
_QUOTED_LINE = re.compile(r'[^\S\n]*"((?:[^"]|"")*+)"[^\S\n]*\n')
_ADD_A_HEADER = "add a header row with `userId` above the ids, or send one id a line as text/plain"


def id_cells(lines: list[str]) -> list[Cell]:
    lines = ["" if _CODE_FENCE.fullmatch(line) else line for line in lines]
    declared = _SEP_LINE.fullmatch(lines[0])
    if declared and declared[1] != '"':
        lines = ["", *lines[1:]]
    delimiters = (declared[1],) if declared and declared[1] != '"' else _DELIMITERS
    # A header may also be set off by bars, though a line of ids never is: ids often hold one.
    if with_header := _by_header_width(lines, delimiters if declared else (*delimiters, "|")):
        return _under_header(lines, with_header[0])
    return _only_column(lines, delimiters)


def _rows(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The rows that hold anything, each with its line number."""
    reader = csv.reader(
        (line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=delimiter != " "
    )
    start = 1
    try:
        for row in reader:
            if any(cells := [cell.strip() for cell in row]):
                yield start, cells
            start = reader.line_num + 1
    except csv.Error:
        raise Invalid({"body": f"line {start} has a quote that is never closed, or a huge cell"}) from None


def _header_columns(cells: list[str]) -> list[int]:
    return [column for column, cell in enumerate(cells) if re.sub(r"[\W_]", "", fold(cell)) in _HEADERS]


def _header(lines: list[str], delimiter: str) -> tuple[int, list[str]] | None:
    top = islice(_rows(lines, delimiter), HEADER_WITHIN_ROWS)
    return next(((line, cells) for line, cells in top if _header_columns(cells)), None)


def _by_header_width(lines: list[str], delimiters: tuple[str, ...]) -> list[str]:
    """The delimiters under which there is a header, the one that gives it most columns first."""
    widths = {delimiter: len(found[1]) for delimiter in delimiters if (found := _header(lines, delimiter))}
    return sorted(widths, key=lambda delimiter: -widths[delimiter])


def _under_header(lines: list[str], delimiter: str) -> list[Cell]:
    header_line, header = _header(lines, delimiter) or (0, [])
    column, *others = _header_columns(header)
    if others:
        raise Invalid({"body": f"line {header_line} names more than one id column; keep just one"})
    if len(header) == 1:
        below = [""] * header_line + lines[header_line:]
        return [cell for cell in _lone_ids(below) if cell[1] != header[0]]
    cells = []
    for line, row in _rows(lines, delimiter):
        if line <= header_line or row == header:
            continue
        if any(row[len(header) :]):
            raise Invalid(
                {"body": f"line {line} has more columns than the header; quote cells that hold {delimiter!r}"}
            )
        if any("\n" in cell for cell in row) and _has_open_quote(lines, line):
            raise Invalid({"body": f"line {line} has a quote that is never closed"})
        cells.append((line, row[column] if column < len(row) else ""))
    return cells


def _has_open_quote(lines: list[str], line: int) -> bool:
    return sum(text.count('"') for text in lines[line - 1 :]) % 2 == 1


def _only_column(lines: list[str], delimiters: tuple[str, ...]) -> list[Cell]:
    """Without a header, the file must have one column of ids. A lone id may still hold a comma."""
    for delimiter in delimiters:
        # Line by line, so that a stray quote cannot swallow the lines after it.
        rows = [
            (number, cells)
            for number, line in enumerate(lines, start=1)
            if delimiter in line or line.strip()
            for _, cells in _rows([line], delimiter)
        ]
        if not rows or any(len(cells) == 1 for _, cells in rows):
            continue
        filled = {column for _, cells in rows for column, cell in enumerate(cells) if cell}
        if len(rows) == 1 and delimiter == "," and len(rows[0][1]) == len(filled) == 2:
            break  # One line with one comma is a lone id, such as "Lee, Jo".
        if len(filled) > 1:
            raise Invalid({"body": f"every line has several columns; {_ADD_A_HEADER}"})
        return [(number, cells[min(filled)]) for number, cells in rows]
    return _lone_ids(lines)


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
