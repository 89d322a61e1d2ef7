import codecs

import pytest
from hypothesis import given
from hypothesis import strategies as st

from groups.roster import read_roster
from junjo.errors import Invalid

IDS = ["kit", "rené", "選手9"]
LINES = "kit\r\nrené\r\n選手9\r\n"


def ids_in(data, **options):
    roster = read_roster(data.encode() if isinstance(data, str) else data, **options)
    assert roster.errors == []
    return [user_id for _, user_id in roster.entries]


@pytest.mark.parametrize(
    "data",
    [
        LINES,
        LINES.encode("utf-8-sig"),
        LINES.encode("utf-16"),
        codecs.BOM_UTF16_BE + LINES.encode("utf-16-be"),
        LINES.encode("utf-16-le"),
        LINES.encode("utf-16-be"),
        LINES.encode("utf-32"),
        LINES.replace("\r\n", "\r"),
        ' "kit" \n"rené"\n\n\u00a0選手9\t',
        '="kit"\n="rené"\n="選手9"',
        "kit,,\n,,\nrené,,\n選手9,,",
        "PLAYER ID\n" + LINES,
        'Spring list\n"userId"\n' + LINES,
        "rank\tPlayer-Id\n1\tkit\n2\trené\n3\t選手9",
        "sep=|\nuser id|note\nkit|a,b\nrené|\n選手9|c",
        "sep=;\n" + LINES,
        "kit,\nrené,\n選手9\u200b",
        "Player IDs\nname,userId\nK,kit\nR,rené\nS,選手9",
        'Player IDs,\nname,userId\n"K, L" ,kit\nR,"rené" \nS,選手9',
        f"```csv\n{LINES}```\n",
        'List, spring;\n\nnote;USER_ID\n"two\nlines";kit\n"x;y";rené\nnote;USER_ID\n; 選手9\n;',
    ],
)
def test_ordinary_files_give_the_same_ids(data):
    assert ids_in(data) == IDS


def test_a_lone_id_may_hold_a_delimiter_or_a_quote():
    assert ids_in('kit\nLee, Jo\n"Big" Al\n"open\nauth|7') == [
        "kit",
        "Lee, Jo",
        '"Big" Al',
        '"open',
        "auth|7",
    ]
    assert ids_in('"Lee, Jo"\n"say ""hi"""') == ["Lee, Jo", 'say "hi"']


def test_one_line_with_one_comma_is_a_lone_id():
    assert ids_in("Lee, Jo") == ["Lee, Jo"]


def test_a_cell_of_two_lines_is_one_error_and_not_two_ids():
    assert read_roster(b'kit\n"two\nlines"\nlee') == (
        [(1, "kit"), (4, "lee")],
        [(2, "the userId cell holds a line break")],
        None,
    )


@pytest.mark.parametrize("line", [b"lee\tScout", b"1.23457E17"])
def test_a_garbled_line_is_a_row_error(line):
    roster = read_roster(b"kit\n%b\njo" % line)
    assert (roster.entries, [row for row, _ in roster.errors]) == ([(1, "kit"), (3, "jo")], [2])


def test_plain_text_is_one_id_a_line():
    assert ids_in('userId\na,b\n"c"\n1.2E+17', plain=True) == ["userId", "a,b", '"c"', "1.2E+17"]


def test_rows_are_the_lines_of_the_file_as_sent():
    roster = read_roster(b'Title\n\nnote,userId\n"a\nb",kit\nc,1.23457E+17\nd,\ne,' + b"x" * 256)
    assert roster.entries == [(4, "kit")]
    assert [(row, reason.split()[1]) for row, reason in roster.errors] == [
        (6, "spreadsheet"),
        (7, "userId"),
        (8, "exceeds"),
    ]


@pytest.mark.parametrize(
    ("data", "told"),
    [
        (b"kit,Scout\nlee,Healer", "`userId`"),
        (b"kit,lee,jo", "`userId`"),
        (b"Spring list\nkit,Scout\nlee,Healer", "`userId`"),
        (b'"kit","Scout"', "`userId`"),
        (b'userId,note\nkit,"the great\nlee,x\njo,"the small\nal,y', "line 2 has a quote"),
        (b"kit\tScout\nlee\tHealer", "`userId`"),
        (b"kit\r\n\r\nren\xe9", "line 3 is not valid UTF-8"),
        (b"PK\x03\x04rest of a workbook", "not a workbook that can be read"),
        (b"kit\nl\0ee\nmore text", "line 2 must not contain a NUL"),
        (b"userId,playerId\n1,2", "more than one id column"),
        (b"name,userId\nLee, Jo,7", "line 2 has more columns"),
        (b'userId,note\nkit,"open\nlee,x', "line 2 has a quote"),
        (b"x\n" * 1001, "at most 1000"),
        (b"x" * (512 * 1024 + 1), "512 KiB"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_an_ambiguous_file_is_refused_with_the_cause(data, told):
    with pytest.raises(Invalid, match=told):
        read_roster(data)


@pytest.mark.parametrize("charset", ["klingon", "base64", "unicode_escape", "\0"])
def test_only_real_character_sets_are_taken(charset):
    with pytest.raises(Invalid, match="charset"):
        read_roster(b"kit", charset=charset)


def test_a_header_does_not_count_towards_the_limit():
    assert len(ids_in("userId\n" + "".join(f"p{number}\n" for number in range(1000)))) == 1000


@given(
    st.lists(st.text('ab7é玩,;" ', min_size=1).map(str.strip).filter(bool), min_size=1),
    st.sampled_from(",;\t"),
)
def test_any_ids_survive_a_quoted_table(user_ids, delimiter):
    rows = "".join(f'x{delimiter}"{user_id.replace(chr(34), chr(34) * 2)}"\r\n' for user_id in user_ids)
    assert ids_in(f"name{delimiter}userId\r\n{rows}") == user_ids
