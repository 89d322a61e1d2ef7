"""What a spreadsheet can do to an id. Each is told as an error of its row, and never undone by a guess."""

import re
from collections.abc import Sequence
from itertools import takewhile

from groups.roster.headings import Cell
from junjo.http.fields import MAX_ID_LENGTH
from junjo.text import wire_length

IF_AN_ID = "if it is an id, send it as JSON or text/plain"
_AS_TEXT = "format the column as text and enter the ids again"
ROUNDED = re.compile(r"[0-9](?:[.,][0-9]+[Ee]\+?|[Ee]\+)[0-9]{2,3}")
_SEVERAL_IDS = re.compile(r"[0-9]{6,}([, ]+[0-9]{6,})+")
_DAMAGE = [
    (ROUNDED.pattern, f"a spreadsheet rounded this id to {{}}; {_AS_TEXT}"),
    (
        r"[1-9][0-9]{0,2}(?P<mark>[,.'’ \u00a0\u202f])[0-9]{3}(?:(?P=mark)[0-9]{3})*(?:[.,]0+)?",
        f"a spreadsheet put thousands separators into {{}}; {_AS_TEXT}",
    ),
    (r"-?[0-9]+[.,]0+", f"a spreadsheet wrote this id as the decimal number {{}}; {_AS_TEXT}"),
    (
        r"#[¡¿]?[A-ZÀ-ÞА-Я][A-ZÀ-ÞА-Я/0_]+[!?]|#[NН]/[A-ZД]|#NV|#GETTING_DATA|#{3,}|Err:[0-9]{3}",
        "{} is a spreadsheet's error, not an id; mend the cell",
    ),
    (
        r"[0-9]{1,2}-(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)|([0-9]{1,2}[/.]){2}(19|20)[0-9]{2}",
        f"a spreadsheet turned this id into the date {{}}; {_AS_TEXT}",
    ),
    (r"=[A-Z]+\(.*\)", "the cell holds a formula, and not its result; paste the ids as values"),
    (_SEVERAL_IDS.pattern, "the cell holds several ids; put each on a line of its own"),
    (
        r"[Nn]/[Aa]|<NA>|NaN|NULL|\\N|\[object Object\]|System\.\w+\[\]",
        f"{{}} stands for a missing value; {IF_AN_ID}",
    ),
    (r"(#|//) .*", f"the line is a comment; {IF_AN_ID}"),
    (
        r".*[\x01-\x08\x0b-\x1f\x7f].*",
        f"the cell holds a control code, such as a terminal's colour; {IF_AN_ID}",
    ),
    (r".*(</[a-z]+>|<br ?/?>|&nbsp).*", f"the cell holds HTML; {IF_AN_ID}"),
    (r"[０-９]+", "{} was typed in full-width digits; enter it again in plain ones"),
]
_PATTERNS = [(re.compile(pattern), problem) for pattern, problem in _DAMAGE]
# The two ways of telling a spreadsheet to keep a long number as text.
_KEPT_AS_TEXT = re.compile(r"""="([^"]*)"|'([0-9]+)""")
# A platform's number or a UUID, and what stands in a column of them without being one.
_GENERATED = re.compile(r"[0-9]{6,}|[0-9a-f]{8}(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}", re.IGNORECASE)
_REMARK = re.compile(r".*\s.*|-?inf(inity)?|nan|none|null|tbd|[-–—?]+", re.IGNORECASE)
# Any id that a machine made, even behind a prefix or after a spreadsheet has rounded it.
_MACHINE_MADE = re.compile(
    rf"[0-9]{{6}}|(?=[a-f-]{{0,12}}[0-9])[0-9a-f-]{{16}}|{ROUNDED.pattern}", re.IGNORECASE
)
_LONG_ID = 15
_LABELLED_COUNT = re.compile(r"[^0-9]+[:;,\t] ?[0-9]{1,4}")
# What copying from a web page or a chat leaves around a word.
_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"


class NotAnId(str):
    """A workbook's cell whose type rules it out. Its text is the reason."""

    @classmethod
    def because(cls, what: str) -> "NotAnId":
        return cls(f"the cell holds {what}; {_AS_TEXT}")


def unwrapped(text: str) -> str:
    kept = _KEPT_AS_TEXT.fullmatch(text)
    return (kept[1] or kept[2] or "" if kept else text).strip(_INVISIBLE)


def remarks_among(texts: Sequence[str]) -> set[str]:
    """Titles, notes and placeholders, which can be told from ids only where all those are generated."""
    sound = [text for text in texts if not problem_with_cell(text)]
    others = [text for text in sound if not _GENERATED.fullmatch(text)]
    is_plain = len(sound) - len(others) >= max(2, len(others)) and all(map(_REMARK.fullmatch, others))
    return set(others) if is_plain else set()


def title_above(cells: Sequence[Cell]) -> set[str]:
    """A first line of several words that a gap sets off from an unbroken run of single words."""
    if len(cells) < 3:
        return set()
    (top, title), (start, _), (end, _) = cells[0], cells[1], cells[-1]
    is_apart = start > top + 1 and end - start == len(cells) - 2
    return {title} if is_apart and " " in title and not any(" " in text for _, text in cells[1:]) else set()


def heading_above(cells: Sequence[Cell]) -> set[str]:
    """A word above a column of machine-made ids, with any titles above it: a heading, in any language."""
    texts = [text for _, text in cells]
    above = list(takewhile(lambda text: not _MACHINE_MADE.search(text), texts))
    below = texts[len(above) :]
    made = [text for text in below if _MACHINE_MADE.search(text) and not _SEVERAL_IDS.fullmatch(text)]
    is_uniform = all(
        _MACHINE_MADE.search(text) or _REMARK.fullmatch(text) or problem_with_cell(text) for text in below
    )
    is_enough = len(made) > len(above) or (len(above) == 1 and any(len(text) >= _LONG_ID for text in made))
    return set(above) if is_uniform and is_enough and all(" " in text for text in above[:-1]) else set()


def count_below(cells: Sequence[Cell]) -> bool:
    """Whether a label and a count stand below a column of machine-made ids: a total, in any language."""
    if len(cells) < 3 or not _LABELLED_COUNT.fullmatch(cells[-1][1][: MAX_ID_LENGTH + 1]):
        return False
    return all(_MACHINE_MADE.search(text) for _, text in cells[-3:-1])


def problem_with_any_id(user_id: str) -> str | None:
    if wire_length(user_id) > MAX_ID_LENGTH:
        return f"userId exceeds {MAX_ID_LENGTH} characters"
    if not user_id:
        return "the userId cell is empty"
    if "\n" in user_id or "\r" in user_id:
        return "the userId cell holds a line break"
    if "\ufffd" in user_id:
        return (
            "the userId holds a character that was lost when the file was saved; save it again as CSV UTF-8"
        )
    return None


def problem_with_cell(user_id: str) -> str | None:
    if problem := problem_with_any_id(user_id):
        return problem
    if "\t" in user_id:
        return "the line has several columns; add a header row that names them all"
    return next(
        (problem.format(user_id) for pattern, problem in _PATTERNS if pattern.fullmatch(user_id)), None
    )
