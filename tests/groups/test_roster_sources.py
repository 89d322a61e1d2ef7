"""Rosters as JSON, under other headings, damaged by a spreadsheet, and as workbooks."""

import io
import json
import random
import tracemalloc
import zipfile
from contextlib import suppress
from datetime import date

import openpyxl
import pytest

from groups.roster import read_roster
from junjo.errors import Invalid

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
SHEET = "xl/worksheets/sheet1.xml"


def ids_in(data):
    roster = read_roster(data.encode() if isinstance(data, str) else data)
    assert roster.errors == []
    return [user_id for _, user_id in roster.entries]


def workbook(*rows, edit=None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.create_sheet("Notes").append(["not", "ids"])
    if edit:
        edit(book)
    book.save(file)
    return file.getvalue()


def with_sheet(content, base=None):
    """A workbook whose first sheet is this XML, as some other program wrote it."""
    file = io.BytesIO()
    source = zipfile.ZipFile(io.BytesIO(base or workbook(["ada"])))
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as copy:
        for name in source.namelist():
            copy.writestr(name, content if name == SHEET else source.read(name))
    return file.getvalue()


def sheet(rows, head=""):
    return f'<worksheet xmlns="{MAIN}">{head}<sheetData>{rows}</sheetData></worksheet>'


@pytest.mark.parametrize(
    "data",
    [
        '["ada", 12]',
        '[\r\n  "ada",\r\n  12.0\r\n]\r\n',
        '{"userIds": ["ada", "12"]}',
        '{"user_ids": ["ada", 12]}'.encode("utf-16"),
        '// exported today\n{"userIds": ["ada", 12]}',
        '```json\n["ada", 12]\n```',
        "name,SteamID\nA,ada\nB,12",
        "id;Target User ID;username\n1;ada;A\n2;12;B",
        "Spring list\n\nid,uuid\n1,ada\n2,12",
        "SteamID,userId\n7,ada\n8,12",
        "userId,note\nada,café\n12,naïve".encode("cp1252"),
        "Équipe\nnom;userId\nZoë;ada\nRené;12".encode("cp1252"),
        "ada\n'12",
        "\r\nUserId\r\n------\r\nada\r\n12\r\n",
        "| name | userId |\n|---|:---|\n| A | ada |\n| B | 12 |",
        "Member ID\nada\n12",
        *[
            f"{name}\nada\n12"
            for name in ("player_uid", "ProductUserId", "Benutzer-ID", "玩家ID", "ID de usuario")
        ],
        "Column1\nada\n12",
        'Spring list\n""\nSteamID\nada\n12',
        "# Exported: today, at noon\n# Source: forum\nusername\nada\n12",
        '#TYPE Selected.System.String\r\n"SteamID"\r\n"ada"\r\n"12"\r\n',
        workbook(["Spring list"], [], ["SteamID"], ["ada"], [12]),
        workbook(["ada"], [], [12]),
        workbook(["Spring list"], [], [None, "Name", "User ID"], [None, "A", " ada "], [None, "B", 12.0]),
        workbook([None, "ada"], [None, "12"]),
    ],
    ids=lambda data: ascii(data)[:30],
)
def test_each_way_of_sending_two_ids(data):
    assert ids_in(data) == ["ada", "12"]


@pytest.mark.parametrize("heading", ["id", "SteamID", "steamID64", "uuid", "username", "targetUserId"])
@pytest.mark.parametrize(
    "send", [lambda lines: "\r\n".join(["", *lines]).encode(), lambda lines: workbook(*zip(lines))]
)
def test_a_first_line_that_reads_like_a_heading_is_one_and_the_response_says_so(api, group, heading, send):
    def upload(*lines, content_type="text/csv"):
        path = f"/v1/groups/{group}/bulk-invite"
        return api.post(path, raw=send(lines), headers={"content-type": content_type}).ok()

    assert upload(heading, "ada") == {"invited": 1, "skipped": 0, "errors": [], "heading": heading}
    assert upload("bo", heading) == {"invited": 2, "skipped": 0, "errors": []}


def test_plain_text_stays_literal():
    lines = ["SteamID", '["ada"]', "1234567.0", "#N/A", "Total"]
    assert read_roster("\n".join(lines).encode(), plain=True) == (list(enumerate(lines, 1)), [], None)


def test_ids_that_only_look_like_something_else():
    lines = ["[TAG]ada", "{bo}", "steam|7", "#1fan", "Total", "1.5", "12,34", "David", "totally"]
    assert ids_in("\n".join(lines)) == lines


@pytest.mark.parametrize("first", ["David", "KID", "Sid", "id42", "id_7", "player7_id", "El Cid", "Lee, Jo"])
def test_a_first_id_that_is_no_heading(first):
    assert read_roster(f"{first}\nada\nuuid".encode()) == ([(1, first), (2, "ada"), (3, "uuid")], [], None)


def test_a_first_line_of_words_that_is_set_apart_is_a_title():
    roster = read_roster(b"Spring list\n\nada\nbo")
    assert (roster.entries, [row for row, _ in roster.errors]) == ([(3, "ada"), (4, "bo")], [1])
    for text in "Big Al\n\nada\n\nbo", "Big Al\n\nada\nLee Jo":
        assert ids_in(text)[0] == "Big Al"


@pytest.mark.parametrize(
    ("cell", "told"),
    [
        ("1234567.0", "decimal"),
        ('"1234567,00"', "decimal"),
        ('"2,345,678"', "thousands"),
        ("2.345.678", "thousands"),
        ("2\u202f345\u202f678", "thousands"),
        ("#N/A", "error"),
        ("#DIV/0!", "error"),
        ("#¡REF!", "error"),
        ("Err:502", "error"),
        ("#GETTING_DATA", "error"),
        ("02-Jan", "date"),
        ("1/2/2026", "date"),
        ("=VLOOKUP(A1)", "formula"),
        ('"4000000001,4000000002"', "several ids"),
        ("[object Object]", "missing value"),
        ("Total players: 1", "total"),
        ("NULL", "missing value"),
        ("n/a", "missing value"),
        ("# Exported today", "comment"),
        ("\x1b[32mbo\x1b[0m", "control code"),
        ("<b>bo</b>", "HTML"),
        ("４２", "full-width"),
        ("Total", "total"),
        ("(1 row)", "total"),
        ("Grand total: 1", "total"),
    ],
)
@pytest.mark.parametrize("layout", ["userId\nada\n{}", "\nada\n{}\n", "userId,level\nada,3\n{},3"])
def test_a_damaged_cell_is_an_error_of_its_row(layout, cell, told):
    roster = read_roster(layout.format(cell).encode())
    assert roster.entries == [(2, "ada")]
    assert [(row, told in reason) for row, reason in roster.errors] == [(3, True)]


@pytest.mark.parametrize("remark", ["Spring list", "about 4000000003", "inf", "?"])
def test_a_remark_is_known_only_among_generated_ids(remark):
    ids = ["4000000001", "069a79f4-44e9-4726-a5be-fca90e38aaf5"]
    roster = read_roster("\n".join([remark, *ids]).encode())
    assert (roster.entries, [row for row, _ in roster.errors]) == (list(enumerate(ids, 2)), [1])
    assert ids_in("\n".join([remark, "ada", *ids])) == [remark, "ada", *ids]


def test_a_total_is_known_by_its_label_in_another_column():
    assert read_roster(b"name,userId,note\nAda,7,\nTotal,1,so far").entries == [(2, "7")]
    assert ids_in("name,userId\nTotal,4000000001") == ["4000000001"]


@pytest.mark.parametrize(
    ("data", "told"),
    [
        ("{}", "userIds"),
        ('{"userIds": ["ada"], "roleId": "r"}', "roleId in the query"),
        ('[{"userId": "ada"}]', r"userIds\[0\]"),
        ('["ada", null]', r"userIds\[1\]"),
        ("[76561198000000001]", "rounded"),
        ('[\n"ada",\n"bo",\n]', "valid JSON"),
        (json.dumps(["x"] * 1001), "1000"),
        ("id,username\n1,ada", "`userId`"),
        ("<!DOCTYPE html>\n<title>Sign in</title>", "web page"),
        ("{\\rtf1\\ansi\nada}", "document"),
        ("userIds=ada&userIds=bo", "not a form"),
        ("%5b%22ada%22%5d", "percent-encoded"),
        ("ada%0abo", "percent-encoded"),
        ("id,level\n1,3", "`userId`"),
        ("Players\nada,3\nbo,4", "`userId`"),
        ("SteamID,uuid\n1,2", "more than one id column"),
        ("userId,note\nada,café\nzoë,x".encode("cp1252"), "line 3 is not valid UTF-8"),
        (workbook(["ada", "Scout"], ["bo", "Healer"]), "`userId`"),
        (workbook(["Read me first"], edit=lambda book: book["Notes"].append(["userId"])), "move 'Notes'"),
        (workbook(["ada"])[:-40], "not a workbook that can be read"),
        (b"\xd0\xcf\x11\xe0 and the rest of an .xls", "save it as .xlsx"),
        (with_sheet('<!DOCTYPE a [<!ENTITY b "c">]>' + sheet("")), "not a workbook that can be read"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_an_ambiguous_roster_is_refused_with_the_cause(data, told):
    with pytest.raises(Invalid, match=told):
        read_roster(data.encode() if isinstance(data, str) else data)


def test_a_workbooks_cells_by_type():
    def pad(book):
        book.active["A3"].number_format = "00000"

    cells = [999_999_999_999_999, "76561198000000001", 42, 10**15, 1.5, True, date(2030, 1, 2), "#N/A"]
    roster = read_roster(workbook(*zip(cells), edit=pad))
    assert roster.entries == [(1, "999999999999999"), (2, "76561198000000001"), (3, "00042")]
    causes = ["over 15 digits", "decimal", "true or false", "date", "error"]
    assert [cause in reason for cause, (_, reason) in zip(causes, roster.errors, strict=True)] == [True] * 5


def test_a_workbooks_escapes_are_decoded():
    cells = ["ada_x000D_", "_xD83E__xDD8A_", "a_x005F_x000D_", "two_x000D_lines"]
    roster = read_roster(workbook(*zip(cells)))
    assert roster.entries == [(1, "ada"), (2, "🦊"), (3, "a_x000D_")]
    assert roster.errors == [(4, "the userId cell holds a line break")]


def test_a_formula_with_no_stored_result_is_a_row_error():
    rows = (
        '<row r="1"><c r="B1" t="str"><v>ada</v></c></row>'
        '<row r="3"><c r="B3"><f>C3</f><v/></c></row>'
        "<row><c/><c><f>C4</f><v>0</v></c></row>"
        '<row r="5"><c r="B5" t="str"><f>IF(C5="","",C5)</f><v></v></c></row>'
    )
    roster = read_roster(with_sheet(sheet(rows)))
    assert roster.entries == [(1, "ada")]
    assert [(row, "no stored result" in reason) for row, reason in roster.errors] == [(3, True), (4, True)]


@pytest.mark.parametrize(
    "content",
    [
        # Excel: rich text, a formula with its last result, and styled cells that are empty.
        sheet(
            '<row r="1" spans="1:2"><c r="A1" t="inlineStr">'
            "<is><r><t>a</t></r><r><t>da</t></r></is></c></row>"
            '<row r="2"><c r="A2"><f>B9+1</f><v>4000000001</v></c><c r="B2" s="0"/></row>',
            '<dimension ref="A1:B2"/>',
        ),
        # Google Sheets: no dimension, numbers as Java prints them, and a thousand rows that are only styled.
        sheet(
            '<row r="1"><c r="A1" t="str"><v>ada</v></c></row>'
            '<row r="2"><c r="A2"><v>4.000000001E9</v></c></row>'
            + "".join(
                f'<row r="{n}" ht="15.75" customHeight="1"><c r="A{n}" s="0"/></row>' for n in range(3, 1001)
            )
        ),
        # LibreOffice types every cell. Some exporters state too small a dimension.
        sheet(
            '<row r="1" hidden="false"><c r="A1" s="0" t="str"><v>ada</v></c></row>'
            '<row r="2" hidden="false"><c r="A2" s="0" t="n"><v>4000000001</v></c></row>',
            '<dimension ref="A1"/>',
        ),
    ],
    ids=["excel", "sheets", "libreoffice"],
)
def test_sheets_as_each_program_writes_them(content):
    assert ids_in(with_sheet(content)) == ["ada", "4000000001"]


@pytest.mark.parametrize(
    "content",
    [
        lambda: sheet(" " * 100_000_000),
        lambda: sheet(f"<row>{'<c/>' * 1_000_000}</row>"),
        lambda: sheet("".join(f'<row r="{n}"><c r="XFD{n}"/></row>' for n in range(1, 1000))),
    ],
    ids=["bytes", "elements", "gaps"],
)
def test_a_small_workbook_that_unpacks_hugely_is_refused_in_little_memory(content):
    bomb = with_sheet(content())
    tracemalloc.start()
    try:
        with pytest.raises(Invalid, match="too large once unpacked"):
            read_roster(bomb)
        assert tracemalloc.get_traced_memory()[1] < 32 * 1024 * 1024
    finally:
        tracemalloc.stop()


def test_a_mangled_file_gives_ids_or_a_bad_request():
    chance = random.Random(15)
    book = workbook(["name", "userId"], ["A", "ada"], ["B", 12], ["C", date(2030, 1, 2)])
    xml = zipfile.ZipFile(io.BytesIO(book)).read(SHEET)
    texts = [
        'sep=;\nname;SteamID\n"A;b";zoë\nTotal;1',
        'id\n="0042"\n1.0\n',
        '{"userIds": ["ada", 12, "\\u00e9"]}',
    ]
    samples = [text.encode(encoding) for text in texts for encoding in ("utf-8", "utf-16", "cp1252")]

    def mangled(data):
        data = bytearray(data)
        for _ in range(chance.randint(1, 4)):
            at = chance.randrange(len(data))
            data[at : at + chance.randint(0, 2)] = chance.choices(b'\0\xff\xd8\r\n\t",;|[]{}<>=\\9e.-a', k=2)
        return bytes(data)

    files = [mangled(chance.choice(samples)) for _ in range(3000)] + [mangled(book) for _ in range(50)]
    files += [with_sheet(mangled(xml), book) for _ in range(50)]
    read = 0
    for file in files:
        with suppress(Invalid):
            roster = read_roster(file, charset=chance.choice([None, None, "utf-16", "shift_jis", "utf-7"]))
            assert json.dumps(roster, ensure_ascii=False).encode()
            assert all(user_id and "\0" not in user_id for _, user_id in roster.entries)
            read += 1
    assert 500 < read < len(files)
