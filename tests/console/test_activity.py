"""Audit entries as sentences, differences and CSV."""

import csv
import io
from datetime import UTC, datetime

import openpyxl
import pytest
from openpyxl.utils.escape import unescape

from audit.entries.actions import AuditAction
from console.activity import spreadsheet, wording
from console.activity.differences import differences_in
from console.views import url
from tests.console.support import body


def exported(visitor, game, **query):
    text = body(visitor.get(url("audit-export", game), query)).removeprefix("\ufeff")
    return list(csv.DictReader(io.StringIO(text, newline="")))


def test_every_action_has_a_sentence():
    assert all(wording.icon_of(action) for action in AuditAction.values)


def test_entries_read_as_sentences_with_names_for_ids(world, viewer):
    api = world.api
    api.post(f"{world.path}/members/eve/ban", {"actorUserId": "ada"}).ok()
    api.delete(f"/v1/roles/{world.spare_role}").ok()
    api.delete(f"/v1/groups/{world.parent}?hard=true").ok()
    assert {row["summary"] for row in exported(viewer, world.game)} >= {
        "ada joined Otters",
        "ada was given the role Scout in Otters",
        "ada was denied chat.post in Otters",
        "eve was banned from Otters by ada",
        "dee was banned from the game",
        "cy asked to join Otters",
        "The role Scout in Otters was granted map.read",
        "The role Cook was deleted from Otters",
        "Otters became a sub-group of League",
        "Otters marked League as ally",
        "League was deleted for good",
    }
    assert "League Deleted was deleted for good" in viewer.read("index")


@pytest.mark.parametrize(
    ("payload", "expected"),
    [
        ({"before": {"name": "A"}, "after": {"name": "B"}}, [("name", '"A"', '"B"')]),
        (
            {
                "before": {"m": {"same": 1, "gone": None, "n": 1}},
                "after": {"m": {"same": 1, "n": True, "new": []}},
            },
            [("m.gone", "null", None), ("m.n", "1", "true"), ("m.new", None, "[]")],
        ),
        ({"before": None, "after": "g1"}, [("value", "null", '"g1"')]),
        ({"before": {"grant": True}, "grant": False}, [("grant", "true", "false")]),
        ({"reason": "none"}, []),
    ],
)
def test_a_difference_names_only_what_changed(payload, expected):
    assert differences_in(payload) == expected


@pytest.mark.parametrize(
    "text", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "\r=1", "  =1", "＝1", " " * 110 + "=1"], ids=range(9)
)
def test_no_cell_can_run_as_a_formula(api, viewer, text):
    api.post(f"/v1/groups/{api.group(name=text)}/members", {"userId": text, "actorUserId": text}).ok()
    joined, created = exported(viewer, api.game_id)
    for cell in (joined["group"], joined["actor"], joined["target"], joined["summary"], created["summary"]):
        assert cell.startswith("'")
    assert joined["target"].replace("'", "") == text


def test_nor_where_another_locale_would_split_a_cell():
    assert spreadsheet.as_text('a;=1;"@b\nc-d') == "a;'=1;'\"@b\nc-d"


def test_the_export_crosses_batches_without_a_skip_or_a_repeat(api, viewer, travel, monkeypatch):
    monkeypatch.setattr(spreadsheet, "BATCH", 2)
    travel(to=datetime(2030, 1, 1, tzinfo=UTC))
    groups = [api.group() for _ in range(7)]
    assert [row["groupId"] for row in exported(viewer, api.game_id)] == groups[::-1]


def sheets_of(response):
    assert response["Content-Disposition"].endswith('.xlsx"')
    return openpyxl.load_workbook(io.BytesIO(b"".join(response.streaming_content))).worksheets


def test_the_workbook_holds_ids_and_all_else_as_text(api, viewer):
    name = "=1+1 <&> \x07\r_x0041_"
    api.member(api.group(name=name), "76561198000000001")
    (sheet,) = sheets_of(
        viewer.get(url("audit-export", api.game_id), {"format": "xlsx", "actions": "member.joined"})
    )
    columns, row = sheet.iter_rows()
    cells = {column.value: cell for column, cell in zip(columns, row, strict=True)}
    assert list(cells) == spreadsheet.COLUMNS
    assert (cells["target"].value, unescape(cells["group"].value)) == ("76561198000000001", name)
    assert {(cell.data_type, cell.number_format) for cell in row if cell.value} == {("s", "@")}


def test_a_workbook_keeps_within_excels_limits(api, viewer, monkeypatch):
    monkeypatch.setattr(spreadsheet, "BATCH", 2)
    monkeypatch.setattr("console.activity.xlsx.MAX_SHEET_ROWS", 4)
    monkeypatch.setattr("console.activity.xlsx.MAX_CELL_LENGTH", 40)
    groups = [api.group() for _ in range(5)]
    sheets = sheets_of(viewer.get(url("audit-export", api.game_id), {"format": "xlsx"}))
    assert [(sheet.title, sheet.max_row) for sheet in sheets] == [("audit", 5), ("audit 2", 2)]
    assert {cell.value for sheet in sheets for cell in sheet["C"][1:]} == set(groups)
    assert (len(sheets[0]["I2"].value), sheets[0]["I2"].value[-1]) == (40, "…")
    (empty,) = sheets_of(viewer.get(url("operations-export"), {"format": "xlsx", "action": "audit.purge"}))
    assert list(empty.values) == [tuple(spreadsheet.OPERATION_COLUMNS)]


def test_filters_narrow_the_page_and_the_export_alike(api, group, viewer, outsider, travel):
    outsider.member(outsider.group(), "ada")
    for moment, user in [("01T23:59:59.999", "ada"), ("02T23:59:59.999", "bob"), ("03T00:00", "cy")]:
        travel(to=datetime.fromisoformat(f"2130-01-{moment}Z"))
        api.post(f"/v1/groups/{group}/join", {"userId": user}).ok()
    api.post(f"/v1/groups/{group}/members/bob/ban", {"actorUserId": "ada"}).ok()

    def found(**query):
        lines = viewer.get(url("audit", api.game_id), query).context["feed"].lines
        assert [line.entry.id for line in lines] == [
            row["id"] for row in exported(viewer, api.game_id, **query)
        ]
        return [line.sentence.replace(" Otters", "") for line in lines]

    assert found(since="2130-01-02", until="2130-01-02") == ["bob joined"]
    assert found(actor="ada") == ["bob was banned from by ada", "ada joined"]
    assert found(actor=api.audit(group)[-1]["actorUserId"]) == found(actor="ada")
    assert found(target="bob", actions=["member.joined", "member.left"]) == ["bob joined"]
    assert "Must not be before" in viewer.read("audit", api.game_id, since="2130-01-02", until="2130-01-01")
    for route, *ids in ("audit-export", api.game_id), ("group-audit-export", group), ("operations-export",):
        page = viewer.get(url(route, *ids), {"since": "2130-01-02", "until": "2130-01-01"}, follow=True)
        assert "Must not be before" in body(page)
        assert page.request["PATH_INFO"] == url(route.removesuffix("-export"), *ids)
