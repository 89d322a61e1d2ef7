"""Which row of a table is its header, and which column holds the ids. CSV and workbooks share this."""

import re
from collections.abc import Sequence
from enum import IntEnum
from itertools import filterfalse
from typing import NamedTuple

from junjo.errors import Invalid
from junjo.text import fold

Cell = tuple[int, str]  # The line on which it starts, and its text.

HEADER_WITHIN_ROWS = 10
ADD_A_HEADER = "add a header row with `userId` above the ids, or send one id a line as text/plain"


class Fit(IntEnum):
    """How surely a heading names the column of ids."""

    NONE = 0
    # It heads a lone column, but beside others could as well be a row number or a display name.
    BARE = 1
    LIKELY = 2
    CERTAIN = 3


_HEADINGS = {
    Fit.CERTAIN: re.compile(r"(user|player)ids?"),
    Fit.LIKELY: re.compile(
        r"""( (target|external|roblox|discord)(user)? | (steam|epic|eos|playfab|xbox|psn)(account|user)?
            | steam64 | account | (player|minecraft)?uu | gu | xu | pu | u ) id (s|64)?""",
        re.VERBOSE,
    ),
    Fit.BARE: re.compile(
        r"""( (member|character|profile|gamer|unique|platform|google|apple|twitch|riot|nintendo)? id
            | (roblox|discord|minecraft|steam)? (user|player|display|nick|member|character|account)? name
            | user | player | member | invitee | gamertag | email | column1 ) s?""",
        re.VERBOSE,
    ),
}
# "id" as a word of its own, in any language: player_uid, ProductUserId, Benutzer-ID, ID de usuario.
_NAMES_AN_ID = re.compile(
    r"""[^0-9]* ( [^A-Za-z0-9] (?i: (uu|gu|u)?id ) | [a-z] (Id|ID|Uuid|UUID|Guid|GUID|Uid|UID) )
        | ID \s [^0-9]+""",
    re.VERBOSE,
)
_TOTAL = re.compile(
    r"""((grand|sub)[ -]?)? totals? \b [\s:=(]* [0-9]* \)? | (sum|count|total\s\w+) \s*:\s* [0-9]*
        | \( [0-9]+ \s rows? (\s affected)? \)""",
    re.IGNORECASE | re.VERBOSE,
)


class Row(NamedTuple):
    line: int
    cells: list[str]
    delimiter: str = ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


class Header(NamedTuple):
    row: Row
    column: int

    @property
    def text(self) -> str:
        return self.row.cells[self.column]


class IdColumn(NamedTuple):
    cells: list[Cell]
    header: Header | None = None
    # The last row as a whole, since a total's label can stand in another column.
    last_row: Row | None = None


def fit_of(cell: str) -> Fit:
    if len(cell) > 64 or "\ufffd" in cell:
        return Fit.NONE
    words = re.sub(r"[\W_]", "", fold(cell))
    otherwise = Fit.BARE if _NAMES_AN_ID.fullmatch(cell) else Fit.NONE
    return next((fit for fit, heading in _HEADINGS.items() if heading.fullmatch(words)), otherwise)


def find_header(readings: Sequence[Sequence[Row]]) -> Header | None:
    """`readings` are the table's first rows, once for each way in which its lines could be split.

    Of the rows that could be the header it takes the widest, since a title can spell "Player IDs" too.
    """
    rows = [row for reading in readings for row in reading]
    wide = [row for row in rows if len(row.filled) > 1]
    for fit, candidates in ((Fit.CERTAIN, rows), (Fit.LIKELY, wide)):
        if fitting := [row for row in candidates if fit in map(fit_of, row.cells)]:
            return _header(max(fitting, key=_width), fit)
    # Below an id, such a word is somebody's id too.
    first = max(filterfalse(_is_title, rows), key=lambda row: (-row.line, _width(row)), default=None)
    if first is None or not (fit := max(map(fit_of, first.cells))):
        return None
    if len(first.filled) > 1:
        raise Invalid(
            {"body": f"line {first.line} does not say which column holds the ids; head it `userId`"}
        )
    return _header(first, fit)


def is_total(row: Row, id_cell: str) -> bool:
    """It starts with the label, and has that or a figure in place of an id."""
    label = next(iter(row.filled), "")
    return bool(_TOTAL.fullmatch(label) and (id_cell == label or re.fullmatch(r"[0-9]{0,4}", id_cell)))


def _is_title(row: Row) -> bool:
    """Several words in one cell, or a comment, such as the #TYPE line that PowerShell writes."""
    first, *others = row.filled
    return " " in first and (first.startswith("#") or not (others or fit_of(first)))


def _width(row: Row) -> tuple[int, int]:
    return len(row.filled), len(row.cells)


def _header(row: Row, fit: Fit) -> Header:
    column, *others = [column for column, cell in enumerate(row.cells) if fit_of(cell) == fit]
    if others:
        cure = "keep just one" if fit == Fit.CERTAIN else "head the right one `userId`"
        raise Invalid({"body": f"line {row.line} names more than one id column; {cure}"})
    return Header(row, column)


def column_under(header: Header, rows: Sequence[Row]) -> IdColumn:
    """`rows` are those below the header."""
    if fit_of(header.text) == Fit.BARE and any(len(row.filled) > 1 for row in rows):
        raise Invalid({"body": f"the lines have several columns; {ADD_A_HEADER}"})
    cells = [(row.line, row.cells[header.column] if header.column < len(row.cells) else "") for row in rows]
    return IdColumn(cells, header, rows[-1] if rows else None)
