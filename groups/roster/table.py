"""From lines to the column that holds the ids."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from groups.roster.cells import ROUNDED
from groups.roster.headings import (
    ADD_A_HEADER,
    HEADER_WITHIN_ROWS,
    Cell,
    Fit,
    Header,
    IdColumn,
    Row,
    column_under,
    find_header,
    fit_of,
)
from junjo.errors import Invalid

_DELIMITERS = (",", ";", "\t")
_SEP_LINE = re.compile(r'"?sep=([^"])"?[,;\t ]*', re.IGNORECASE)
# The fence around a list copied from a chat, and the rule under a heading that a shell printed.
_DECORATION = re.compile(r"```\w*|[ |:+]*+-{3,}[-|:+ ]*")
_QUOTED_LINE = re.compile(r'[^\S\n]*"((?:[^"]|"")*+)"[^\S\n]*\n')


def table_column(lines: list[str]) -> IdColumn:
    lines = ["" if _DECORATION.fullmatch(line) else line for line in lines]
    if declared := _SEP_LINE.fullmatch(lines[0]):
        lines[0] = ""
    delimiters = (declared[1],) if declared else _DELIMITERS
    readings = [_first_rows(lines, delimiter) for delimiter in delimiters]
    # A header may also be set off by bars, but ids often hold one too: steam|76561197960287930.
    if not declared and any(
        fit_of(cell) >= Fit.TRANSLATED for row in _first_rows(lines, "|") for cell in row.cells
    ):
        readings.append(_first_rows(lines, "|"))
    header = find_header(readings)
    return _under(header, lines) if header else IdColumn(_only_column(lines, delimiters))


def _first_rows(lines: list[str], delimiter: str) -> list[Row]:
    return list(islice(_rows(lines, delimiter), HEADER_WITHIN_ROWS))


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


def _under(header: Header, lines: list[str]) -> IdColumn:
    width, delimiter = len(header.row.cells), header.row.delimiter
    below = [""] * header.row.line + lines[header.row.line :]
    if width == 1:
        # Any other word above a table is its title.
        is_certain = fit_of(header.text) == Fit.CERTAIN
        return IdColumn(_lone_ids(below) if is_certain else _only_column(below, _DELIMITERS), header)
    # Padding after a closing quote is harmless. Any other stray quote could swallow the rows after it.
    padding = re.compile(rf'(?<=") +(?={re.escape(delimiter)}|$)')
    rows = list(_rows([padding.sub("", line) for line in below], delimiter, strict=True))
    for row in rows:
        if any(row.cells[width:]):
            cure = f"quote cells that hold {delimiter!r}"
            raise Invalid({"body": f"line {row.line} has more columns than the header; {cure}"})
    return column_under(header, rows)


def _only_column(lines: list[str], delimiters: tuple[str, ...]) -> list[Cell]:
    """Without a header, the file must have one column of ids. A lone id may still hold a comma."""
    written = [(number, line) for number, line in enumerate(lines, start=1) if line.strip()]
    for delimiter in delimiters:
        # Line by line, so that a stray quote cannot swallow the lines after it.
        rows = [row for number, line in written for row in _rows_of_line(number, line, delimiter)]
        wide = [row for row in rows if len(row.filled) > 1]
        if not wide and any(len(row.cells) > 1 for row in rows):
            return [(row.line, row.filled[0]) for row in rows]  # One column, among empty ones.
        if wide and _is_a_table(rows, [lines[row.line - 1] for row in wide]):
            raise Invalid({"body": f"the lines have several columns; {ADD_A_HEADER}"})
    return _lone_ids(lines)


def _rows_of_line(number: int, line: str, delimiter: str) -> Iterable[Row]:
    """The comma of a rounded id, such as 7,65612E+16, is a decimal one."""
    if delimiter == "," and ROUNDED.fullmatch(line.strip(" ;\t")):
        return [Row(number, [line], delimiter)]
    return _rows([line], delimiter, first=number)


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
