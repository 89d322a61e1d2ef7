"""From an .xlsx workbook's first sheet to the column that holds the ids."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from itertools import islice
from typing import Any

from groups.roster.cells import NotAnId
from groups.roster.headings import (
    ADD_A_HEADER,
    HEADER_WITHIN_ROWS,
    Fit,
    IdColumn,
    Row,
    column_under,
    find_header,
    fit_of,
)
from junjo.errors import Invalid

MAX_UNPACKED_BYTES = 8 * 1024 * 1024
# Each costs the parser some hundred bytes, however few it takes in the file.
MAX_ELEMENTS = 150_000
# Empty rows and cells count too: the library fills every gap before a far-off cell.
_MAX_CELLS_VISITED = 2_000_000
_LATER_SHEETS_SEEN = 3
# All that Excel keeps of a number.
_EXACT_DIGITS = 15

_NO_RESULT = NotAnId(
    "the cell holds a formula with no stored result; save the file from a spreadsheet, or paste values"
)

_ZIP_MARK, _OLD_OFFICE_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SAVE_AGAIN = "save it as .xlsx without a password, or as CSV (UTF-8)"
_TOO_LARGE = "is a workbook that is too large once unpacked; copy the ids to a new one, or save it as CSV"

# It warns of every feature that it would drop on saving, and nothing is saved here.
warnings.filterwarnings("ignore", module="openpyxl")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP_MARK, _OLD_OFFICE_MARK))


def workbook_column(data: bytes) -> IdColumn:
    try:
        rows = _first_sheet(_unpacked(data))
    except Invalid:
        raise
    except Exception:  # A damaged file can make the libraries raise anything.
        raise Invalid({"body": f"is not a workbook that can be read; {_SAVE_AGAIN}"}) from None
    if header := find_header([rows[:HEADER_WITHIN_ROWS]]):
        return column_under(header, [row for row in rows if row.line > header.row.line])
    if len({column for row in rows for column, cell in enumerate(row.cells) if cell}) > 1:
        raise Invalid({"body": f"the sheet has several columns; {ADD_A_HEADER}"})
    return IdColumn([(row.line, row.filled[0]) for row in rows])


def _unpacked(data: bytes) -> io.BytesIO:
    """The same archive, uncompressed. The sizes that it declares are not believed."""
    copy, room, elements = io.BytesIO(), MAX_UNPACKED_BYTES, 0
    with zipfile.ZipFile(io.BytesIO(data)) as packed, zipfile.ZipFile(copy, "w") as plain:
        for member in {member.filename: member for member in packed.infolist()}.values():
            # Python inflates the other methods without a bound.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile
            with packed.open(member) as part:
                content = part.read(room + 1)
            room -= len(content)
            elements += content.count(b"<") - content.count(b"</")
            if room < 0 or elements > MAX_ELEMENTS:
                raise Invalid({"body": _TOO_LARGE})
            # openpyxl would drop this escape of "_", after which `_decoded` could not tell text from escapes.
            plain.writestr(member.filename, content.replace(b"_x005F_", b"_x005f_"))
    return copy


def _first_sheet(file: io.BytesIO) -> list[Row]:
    """Its rows that hold anything. An empty sheet or a cover note, with the ids behind it, is an error."""
    from openpyxl import load_workbook  # Here, so that a worker that reads no workbook is spared its memory.

    workbook = load_workbook(file, read_only=True, data_only=True, keep_links=False)
    first, *later = [sheet for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
    rows = _rows_of(first)
    if all(" " in cell and not fit_of(cell) for row in rows for cell in row.filled):
        for sheet in later[:_LATER_SHEETS_SEEN]:
            top = _rows_of(sheet, last=HEADER_WITHIN_ROWS)
            if any(fit_of(cell) >= Fit.LIKELY for row in top for cell in row.filled):
                raise Invalid({"body": f"only the first sheet is read; move {sheet.title!r} to the front"})
    return rows


def _rows_of(sheet: Any, last: int | None = None) -> list[Row]:
    sheet.reset_dimensions()  # Some programs state them wrongly.
    rows, visited, uncomputed = [], 0, _uncomputed_formulas(sheet)
    for number, cells in enumerate(islice(sheet.iter_rows(), last), start=1):
        if (visited := visited + 1 + len(cells)) > _MAX_CELLS_VISITED:
            raise Invalid({"body": _TOO_LARGE})
        texts = ["" if cell.value is None else _text_of(cell) for cell in cells]
        for column in uncomputed.get(number, []):
            texts[column - 1] = _NO_RESULT
        if any(texts):
            rows.append(Row(number, texts))
    return rows


def _uncomputed_formulas(sheet: Any) -> dict[int, list[int]]:
    """Their columns, by row. Libraries that write a formula store no result for it, or else 0.

    openpyxl gives a cell's formula or its result, never both, so this reads the sheet's XML.
    """
    from openpyxl.utils import coordinate_to_tuple
    from openpyxl.xml.functions import iterparse

    found, number = defaultdict(list), 0
    with sheet._get_source() as source:
        for row in (element for _, element in iterparse(source) if element.tag.endswith("}row")):
            number, column = int(float(row.get("r", number + 1))), 0
            for cell in row:
                column = coordinate_to_tuple(cell.get("r"))[1] if cell.get("r") else column + 1
                is_empty_number = cell.get("t", "n") == "n" and cell.findtext("{*}v", "") in ("", "0")
                if is_empty_number and cell.find("{*}f") is not None:
                    found[number].append(column)
            row.clear()
    return found


def _decoded(text: str) -> str:
    """A workbook spells a control character, or half of an emoji, like _x000D_."""
    from openpyxl.utils.escape import unescape

    return unescape(text).encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")


def _text_of(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        return _decoded(value).strip()
    if type(value) not in (int, float):
        return NotAnId.because("true or false" if isinstance(value, bool) else "a date or a time")
    if not abs(value) < 10**_EXACT_DIGITS:
        return NotAnId.because(f"a number of over {_EXACT_DIGITS} digits, which may have been rounded")
    if value != int(value):
        return NotAnId.because("a decimal number")
    # A format of zeros is how a sheet shows an id such as 00042.
    return str(int(value)).zfill(len(cell.number_format) if re.fullmatch("0+", cell.number_format) else 0)
