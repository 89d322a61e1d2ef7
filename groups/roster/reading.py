import re
from typing import NamedTuple

from groups.roster.decoding import decode_lines
from groups.roster.table import Cell, id_cells
from junjo.errors import Invalid
from junjo.http.fields import MAX_ID_LENGTH
from junjo.text import flaw_in, wire_length

MAX_BYTES = 512 * 1024
MAX_ROWS = 1000
# Room for a title, a header and cells of several lines, without parsing a file that is plainly too long.
_MAX_LINES_PARSED = 20 * MAX_ROWS

_ROUNDED = re.compile(r"[0-9](?:[.,][0-9]+[Ee]\+?|[Ee]\+)[0-9]{2,3}")
# How a spreadsheet is told to keep a long number as text.
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
# What copying from a web page or a chat leaves around a word.
_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"


class Roster(NamedTuple):
    """Both lists pair a line number of the file as sent with a user id or a reason."""

    entries: list[Cell]
    errors: list[Cell]


def read_roster(data: bytes, *, charset: str | None = None, plain: bool = False) -> Roster:
    """With `plain`, each line is one id, whatever it holds. Otherwise the file may be a table."""
    if len(data) > MAX_BYTES:
        raise Invalid({"body": f"must be at most {MAX_BYTES // 1024} KiB"})
    lines = decode_lines(data, charset)
    cells = [(number, line.strip()) for number, line in enumerate(lines, start=1) if line.strip()]
    if not plain and len(cells) <= _MAX_LINES_PARSED:
        cells = [(number, _unwrapped(text)) for number, text in id_cells(lines)]
    if len(cells) > MAX_ROWS:
        raise Invalid({"body": f"must hold at most {MAX_ROWS} user ids; split the list"})
    roster = Roster([], [])
    for number, text in cells:
        if flaw := flaw_in(text):
            raise Invalid({"body": f"line {number} {flaw}; save the file as CSV UTF-8"})
        if problem := _problem_with(text, plain):
            roster.errors.append((number, problem))
        else:
            roster.entries.append((number, text))
    return roster


def _unwrapped(text: str) -> str:
    formula = _TEXT_FORMULA.fullmatch(text)
    return (formula[1] if formula else text).strip(_INVISIBLE)


def _problem_with(user_id: str, plain: bool) -> str | None:
    if wire_length(user_id) > MAX_ID_LENGTH:
        return f"userId exceeds {MAX_ID_LENGTH} characters"
    if not user_id:
        return "the userId cell is empty"
    if "\n" in user_id:
        return "the userId cell holds a line break"
    if "\ufffd" in user_id:
        return (
            "the userId holds a character that was lost when the file was saved; save it again as CSV UTF-8"
        )
    if not plain and "\t" in user_id:
        return "the line has several columns; add a header row that names them all"
    if not plain and _ROUNDED.fullmatch(user_id):
        return (
            f"a spreadsheet rounded this id to {user_id}; format the column as text and enter the ids again"
        )
    return None
