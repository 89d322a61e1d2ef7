"""From a file's bytes to its lines. Nothing is guessed: an id in the wrong encoding is another id."""

import codecs
import re

from junjo.errors import Invalid

# UTF-32 first, since its little-endian mark begins like UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# Python also has codecs that are not character sets, and would rewrite an id.
_NOT_CHARSETS = ("idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape")
_LINE_END = re.compile(r"\r\r\n|\r\n|\r|\n")


def decode_lines(data: bytes, charset: str | None) -> list[str]:
    if data.startswith(_WORKBOOK_MARKS):
        raise Invalid({"body": "is a spreadsheet workbook; save it as CSV (UTF-8) and send that"})
    encoding = _encoding_of(data, charset)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = len(_LINE_END.split(data[: error.start].decode(encoding, "replace")))
        cure = "save the file as CSV UTF-8, or name its encoding, as in `text/csv; charset=windows-1252`"
        raise Invalid({"body": f"line {line} is not valid {encoding.upper()}; {cure}"}) from None
    except (LookupError, ValueError):
        raise Invalid({"charset": "is not a known text encoding"}) from None
    # Files that were joined together carry a mark at each seam; DOS ends a file with Ctrl-Z.
    return [line.lstrip("\ufeff") for line in _LINE_END.split(text.removesuffix("\x1a"))]


def _encoding_of(data: bytes, charset: str | None) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    try:
        declared = codecs.lookup(charset or "utf-8").name
    except (LookupError, ValueError):
        declared = "undefined"
    if declared in _NOT_CHARSETS:
        raise Invalid({"charset": "is not a known text encoding"})
    if declared in ("utf-8", "utf-16"):
        return _unmarked_utf16(data) or declared
    # Windows labels its own code page Latin-1, and the two differ only where Latin-1 has no letters.
    return "cp1252" if declared == "iso8859-1" else declared


def _unmarked_utf16(data: bytes) -> str | None:
    """Without a mark, UTF-16 still shows in its line ends, or in being all ASCII and zeros."""
    if len(data) % 2 or len(data) < 4:
        return None
    for encoding, low, high in (("utf-16-le", data[::2], data[1::2]), ("utf-16-be", data[1::2], data[::2])):
        line_ends = [top for bottom, top in zip(low, high, strict=True) if bottom in b"\r\n"]
        if not any(high) or (0 in line_ends and high.count(0) > max(len(high) // 4, low.count(0))):
            return encoding
    return None
