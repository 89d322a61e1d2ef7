"""Which row of a table is its header, and which column holds the ids. CSV and workbooks share this."""

import re
from collections.abc import Sequence
from enum import IntEnum
from itertools import filterfalse
from typing import NamedTuple

from groups.roster.vocabulary import ID, MEMBER, NAME, OF, PLAYER, TOTAL, letters_of
from junjo.errors import Invalid

Cell = tuple[int, str]  # The line on which it starts, and its text.

HEADER_WITHIN_ROWS = 10
_LONGEST_HEADING = 64
ADD_A_HEADER = "add a header row with `userId` above the ids, or send one id a line as text/plain"


class Fit(IntEnum):
    """How surely a heading names the column of ids."""

    NONE = 0
    # It heads a lone column, but beside others could as well be a row number or a display name.
    BARE = 1
    LIKELY = 2
    # "Player id" in another language.
    TRANSLATED = 3
    CERTAIN = 4


_HEADINGS = {
    Fit.CERTAIN: re.compile(r"(user|player)ids?"),
    Fit.TRANSLATED: re.compile(f"{PLAYER}{OF}?{ID}|{ID}{OF}?{PLAYER}"),
    Fit.LIKELY: re.compile(
        r"""( (target|external|roblox|discord)(user)? | (steam|epic|eos|playfab|xbox|psn)(account|user)?
            | steam64 | account | (player|minecraft)?uu | gu | xu | pu | u ) id (s|64)?""",
        re.VERBOSE,
    ),
    Fit.BARE: re.compile(
        rf"""( (member|character|profile|gamer|unique|platform|google|apple|twitch|riot|nintendo)? id
            | (roblox|discord|minecraft|steam)? (user|player|display|nick|member|character|account)? name
            | user | player | member | invitee | gamertag | email | column1 ) s?
            | ({PLAYER}|{MEMBER}) ({OF}? ({NAME}|{ID}))? | ({NAME}|{ID}) ({OF}? ({PLAYER}|{MEMBER}))?
            | (spalte|colonne|columna|coluna|colonna|столбец|列|열) 1""",
        re.VERBOSE,
    ),
}
# "id" as a word of its own, in any language: player_uid, ProductUserId, Benutzer-ID, ID de usuario.
_NAMES_AN_ID = re.compile(
    r"""[^0-9]* ( [^A-Za-z0-9] (?i: (uu|gu|u)?id ) | [a-z] (Id|ID|Uuid|UUID|Guid|GUID|Uid|UID) )
        | ID \s [^0-9]+""",
    re.VERBOSE,
)
# A label, and perhaps a figure in the same cell. Chinese and Japanese put no space before the figure.
_LABEL_AND_FIGURE = re.compile(
    r"(?P<label>[^0-9]+?)(?:(?:[\s:：=(（;,]+|(?<=[\u3000-\ud7ff]))[0-9][0-9.,\s]*[人名명]?)?[\s:：=)）;,]*"
)
_TOTAL_LABEL = re.compile(f"{TOTAL}(?:{OF}?(?:{PLAYER}|{MEMBER}))?")
_OTHER_TOTAL = re.compile(
    r"(sum|count|total\s\w+) \s*:\s* [0-9]* | sum [;,] [0-9]+ | \( [0-9]+ \s rows? (\s affected)? \)",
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
    if len(cell) > _LONGEST_HEADING or "\ufffd" in cell:
        return Fit.NONE
    words = letters_of(cell)
    otherwise = Fit.BARE if _NAMES_AN_ID.fullmatch(cell) else Fit.NONE
    return next((fit for fit, heading in _HEADINGS.items() if heading.fullmatch(words)), otherwise)


def find_header(readings: Sequence[Sequence[Row]]) -> Header | None:
    """`readings` are the table's first rows, once for each way in which its lines could be split.

    Of the rows that could be the header it takes the widest, since a title can spell "Player IDs" too.
    """
    rows = [row for reading in readings for row in reading]
    wide = [row for row in rows if len(row.filled) > 1]
    for fit, candidates in ((Fit.CERTAIN, rows), (Fit.TRANSLATED, wide), (Fit.LIKELY, wide)):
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
    return _spells_a_total(label) and (id_cell == label or bool(re.fullmatch(r"[0-9]{0,4}", id_cell)))


def _spells_a_total(cell: str) -> bool:
    if len(cell) > _LONGEST_HEADING:
        return False
    parts = _LABEL_AND_FIGURE.fullmatch(cell)
    # An id such as _total_ or [Summe] holds a label's letters too.
    is_label = (
        parts and not re.search(r"[_\[<{|]", cell) and _TOTAL_LABEL.fullmatch(letters_of(parts["label"]))
    )
    return bool(is_label or _OTHER_TOTAL.fullmatch(cell))


def _is_title(row: Row) -> bool:
    """Several words in one cell, or a comment, such as the #TYPE line that PowerShell writes."""
    first, *others = row.filled
    return " " in first and (first.startswith("#") or not (others or fit_of(first)))


def _width(row: Row) -> tuple[int, int]:
    return len(row.filled), len(row.cells)


def _header(row: Row, fit: Fit) -> Header:
    column, *others = [column for column, cell in enumerate(row.cells) if fit_of(cell) == fit]
    if others or (fit == Fit.LIKELY and any(_is_rival(cell, row.cells[column]) for cell in row.cells)):
        cure = "keep just one" if fit == Fit.CERTAIN else "head the right one `userId`"
        raise Invalid({"body": f"line {row.line} names more than one id column; {cure}"})
    return Header(row, column)


def _is_rival(cell: str, chosen: str) -> bool:
    """Whether a vaguer heading could as well be the game's own id. Guilds often note Discord's beside it."""
    words = letters_of(cell)
    if fit_of(cell) != Fit.BARE or re.fullmatch(f"ids?|discord.*|(display)?{NAME}", words):
        return False
    names_an_id = re.fullmatch(f"(member|{MEMBER}){OF}?{ID}|{ID}({OF}?{MEMBER})?", words)
    return bool(names_an_id) or letters_of(chosen).startswith("discord")


def column_under(header: Header, rows: Sequence[Row]) -> IdColumn:
    """`rows` are those below the header."""
    if fit_of(header.text) == Fit.BARE and any(len(row.filled) > 1 for row in rows):
        raise Invalid({"body": f"the lines have several columns; {ADD_A_HEADER}"})
    cells = [(row.line, row.cells[header.column] if header.column < len(row.cells) else "") for row in rows]
    return IdColumn(cells, header, rows[-1] if rows else None)
