"""A workbook whose every cell is text, written as it is sent.

openpyxl would have to store the whole of a long log before the first byte could go.
"""

import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from xml.sax.saxutils import escape

from junjo.text import cut, wire_length

CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
# Excel's limits are 1,048,576 rows and 32,767 characters. A part of a plain zip file must stay under 2 GiB.
MAX_SHEET_ROWS = 1_000_000
MAX_SHEET_BYTES = 2**30
MAX_CELL_LENGTH = 32_767

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
_RELATIONSHIPS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_PART_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
# Style 1 has the number format 49, "Text", so that an id stays as it is even if its cell is edited.
_STYLES = (
    f'<styleSheet xmlns="{_MAIN}"><fonts><font><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills>'
    "<borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs>"
    '<cellXfs><xf xfId="0"/><xf xfId="0" numFmtId="49" applyNumberFormat="1"/></cellXfs>'
    '<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)
# What XML cannot hold or would change, and an underscore that would be read as the start of such an escape.
_NEEDS_ESCAPE = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


class _Outbox:
    """A file that cannot seek, from which what was written is taken as it comes."""

    def __init__(self) -> None:
        self._written = bytearray()

    def write(self, data: bytes) -> int:
        self._written += data
        return len(data)

    def flush(self) -> None:
        pass

    def close(self) -> None:
        pass

    def take(self) -> bytes:
        taken, self._written = bytes(self._written), bytearray()
        return taken


def xlsx_chunks(
    title: str, columns: Sequence[str], batches: Iterable[Sequence[Sequence[str]]]
) -> Iterator[bytes]:
    """A chunk for each batch of rows. When a sheet is full, the rows go on in another."""
    outbox, remaining = _Outbox(), filter(None, batches)
    titles: list[str] = []
    with zipfile.ZipFile(outbox, "w", zipfile.ZIP_DEFLATED) as archive:
        batch = next(remaining, None)
        while batch or not titles:
            titles.append(f"{title} {len(titles) + 1}" if titles else title)
            with archive.open(f"xl/sheet{len(titles)}.xml", "w") as sheet:
                rows, size = 0, sheet.write(f'<worksheet xmlns="{_MAIN}"><sheetData>{_row(columns)}'.encode())
                while batch and rows < MAX_SHEET_ROWS and size < MAX_SHEET_BYTES:
                    size += sum(sheet.write(_row(row).encode()) for row in batch)
                    rows += len(batch)
                    yield outbox.take()
                    batch = next(remaining, None)
                sheet.write(b"</sheetData></worksheet>")
        for name, content in _other_parts(titles).items():
            archive.writestr(name, content)
    yield outbox.take()


def _row(cells: Sequence[str]) -> str:
    return f"<row>{''.join(map(_cell, cells))}</row>"


def _cell(text: str) -> str:
    if wire_length(text) > MAX_CELL_LENGTH:
        text = cut(text, MAX_CELL_LENGTH - 1) + "…"
    text = _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", escape(text))
    return f'<c s="1" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>' if text else "<c/>"


def _other_parts(titles: list[str]) -> dict[str, str]:
    sheets = {f"sheet{number}": "worksheet" for number in range(1, len(titles) + 1)}
    parts = {**sheets, "styles": "styles"}
    types = "".join(
        f'<Override PartName="/xl/{name}.xml" ContentType="{_PART_TYPE}.{kind}+xml"/>'
        for name, kind in {"workbook": "sheet.main", **parts}.items()
    )
    tabs = "".join(
        f'<sheet name="{title}" sheetId="{number}" r:id="sheet{number}"/>'
        for number, title in enumerate(titles, start=1)
    )
    return {
        "[Content_Types].xml": (
            f'<Types xmlns="{_SCHEMAS}/package/2006/content-types"><Default Extension="rels"'
            f' ContentType="application/vnd.openxmlformats-package.relationships+xml"/>{types}</Types>'
        ),
        "_rels/.rels": _relationships({"workbook": "officeDocument"}, folder="xl/"),
        "xl/_rels/workbook.xml.rels": _relationships(parts),
        "xl/workbook.xml": (
            f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONSHIPS}"><sheets>{tabs}</sheets></workbook>'
        ),
        "xl/styles.xml": _STYLES,
    }


def _relationships(parts: dict[str, str], folder: str = "") -> str:
    links = "".join(
        f'<Relationship Id="{name}" Type="{_RELATIONSHIPS}/{kind}" Target="{folder}{name}.xml"/>'
        for name, kind in parts.items()
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'
