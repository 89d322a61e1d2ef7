"""From a file's bytes to its lines. Nothing is guessed: an id in the wrong encoding is another id."""

import codecs
import re
from typing import NamedTuple

from groups.roster.headings import Cell
from junjo.errors import Invalid
from junjo.text import text_encoding

# UTF-32 first, since its little-endian mark begins like UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LINE_END = re.compile(r"\r\r\n|\r\n|\r|\n")


class DecodedFile(NamedTuple):
    lines: list[str]
    # False for a file in some code page, of which only the ASCII can be trusted.
    is_exact: bool

    def check_readable(self, id_cells: list[Cell]) -> None:
        for line, text in id_cells:
            if not self.is_exact and not text.isascii():
                raise _wrong_encoding(line, "utf-8")


def decode_lines(data: bytes, charset: str | None) -> DecodedFile:
    encoding = _encoding_of(data, charset)
    try:
        text, is_exact = data.decode(encoding), True
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            line = len(_LINE_END.split(data[: error.start].decode(encoding, "replace")))
            raise _wrong_encoding(line, encoding) from None
        text, is_exact = data.decode(encoding, "replace"), False
    # Files that were joined together carry a mark at each seam; DOS ends a file with Ctrl-Z.
    return DecodedFile(
        [line.lstrip("\ufeff") for line in _LINE_END.split(text.removesuffix("\x1a"))], is_exact
    )


def _wrong_encoding(line: int, encoding: str) -> Invalid:
    cure = "save the file as CSV UTF-8, or name its encoding, as in `text/csv; charset=windows-1252`"
    return Invalid({"body": f"line {line} is not valid {encoding.upper()}; {cure}"})


def _encoding_of(data: bytes, charset: str | None) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    try:
        declared = text_encoding(charset or "utf-8")
    except ValueError:
        raise Invalid({"charset": "is not a known text encoding"}) from None
    return (_unmarked_utf16(data) or declared) if declared in ("utf-8", "utf-16") else declared


def _unmarked_utf16(data: bytes) -> str | None:
    """Without a mark, UTF-16 still shows in its line ends, or in being all ASCII and zeros."""
    if len(data) % 2 or len(data) < 4:
        return None
    for encoding, low, high in (("utf-16-le", data[::2], data[1::2]), ("utf-16-be", data[1::2], data[::2])):
        line_ends = [top for bottom, top in zip(low, high, strict=True) if bottom in b"\r\n"]
        if not any(high) or (0 in line_ends and high.count(0) > max(len(high) // 4, low.count(0))):
            return encoding
    return None
