"""The edges of what the input layer takes. tests/test_dialects.py walks every route."""

import gzip
import json
import tracemalloc
import zlib
from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from junjo.errors import Invalid, PayloadTooLarge
from junjo.http.compression import inflated
from junjo.http.json import parse_json
from junjo.times import read_time
from tests.support.database import every_row

MIB = 1024 * 1024
GROUP = json.dumps({"kind": "guild", "name": "Zoë's"}, ensure_ascii=False)


@pytest.mark.parametrize(
    "name", ["ExpiresAt", "expires_at", "EXPIRES_AT", "expires-at", "expiresat", "<ExpiresAt>k__BackingField"]
)
def test_an_expiry_is_read_under_any_spelling(api, group, name):
    member = api.post(f"/v1/groups/{group}/members/ada/ban", {name: "2099-01-01T00:00:00Z"}).ok()
    assert member["bannedUntil"] == "2099-01-01T00:00:00.000Z"


def test_keys_inside_metadata_are_left_alone(api):
    metadata = {"User_Id": 7, "userId": None, "tags": [], "Name": ""}
    assert (
        api.post("/v1/groups", {"Kind": "k", "Name": "n", "Metadata": metadata}).ok()["metadata"] == metadata
    )


def test_two_spellings_must_agree(api, group):
    join = f"/v1/groups/{group}/join"
    assert "both userId and UserID" in api.post(join, {"userId": "ada", "UserID": "bo"}).message
    assert api.post(join, {"userId": 1, "user_id": True}).status == 400
    assert api.post(join, {"userId": "ada", "UserID": "ada"}).status == 201
    assert "both limit and Limit" in api.get("/v1/groups?limit=1&Limit=2").message
    assert api.get("/v1/groups?limit=1&Limit=1").status == 200


@pytest.mark.parametrize("unset", ["0001-01-01T00:00:00Z", "0001-01-01T00:00:00", "1970-01-01T00:00:00.000Z"])
@pytest.mark.parametrize("path", ["/v1/bans", "/v1/groups/{}/members/ada/ban"])
def test_a_time_that_was_never_set_lifts_no_ban(api, group, path, unset):
    api.post(path.format(group), {"userId": "ada"}).ok()
    before = list(every_row())
    assert (
        "expiresAt: is in 1970" in api.post(path.format(group), {"userId": "ada", "expiresAt": unset}).message
    )
    assert list(every_row()) == before


@pytest.mark.parametrize(
    ("number", "digits"), [(4000000001.0, "4000000001"), (2**53, str(2**53)), (-1, "-1")]
)
def test_a_number_is_its_digits(api, group, number, digits):
    assert api.member(group, number)["userId"] == digits


@pytest.mark.parametrize(
    ("body", "told"),
    [
        ({"userId": 2**53 + 1}, "may have been rounded"),
        ({"userId": 7.6561198e16}, "may have been rounded"),
        ({"userId": float(2**53 + 1)}, "may have been rounded"),
        ({"userId": 10**30}, "may have been rounded"),
        ({"userId": 1.5}, "whole number"),
        ({"userId": True}, "must be a string"),
        ({"userId": "ada", "roleId": 7}, "roleId: must be a string"),
        ({"userId": None}, "must not be null"),
        ({"userId": "ada", "_method": "DELETE"}, "X-HTTP-Method-Override"),
    ],
)
def test_what_could_be_misread_is_refused(api, group, body, told):
    response = api.post(f"/v1/groups/{group}/members", body)
    assert (response.status, told in response.message) == (400, True)


def test_a_blank_is_unset_unless_that_would_widen_access(api, admin, group):
    base = f"/v1/groups/{group}"
    assert api.post(f"{base}/join", {"userId": "ada", "passcode": ""}).status == 201
    assert api.post(f"{base}/members", {"userId": "bo", "RoleId": "", "actorUserId": ""}).status == 201
    assert api.get("/v1/groups?q=&cursor=&limit=").ok() == api.get("/v1/groups").ok()
    locked = api.group(passcode="open sesame")
    assert (
        api.post(f"/v1/groups/{locked}/join", {"userId": "ada", "passcode": ""}).error[1]
        == "passcode_required"
    )

    code = api.invitation(group, targetUserId="cy")["code"]
    for response in (
        api.post(f"{base}/invitations", {"targetUserId": ""}),
        api.post(f"{base}/invitations", {"expiresIn": ""}),
        api.post(f"{base}/members/ada/roles/{api.role(group)}", {"expiresAt": ""}),
        api.post(f"{base}/members/ada/permissions/bank", {"grant": True, "expiresAt": ""}),
        api.post(f"/v1/invitations/{code}/decline", {"userId": ""}),
        api.post("/v1/groups", {"kind": "guild", "name": "Open", "passcode": ""}),
        api.patch(f"/v1/groups/{locked}", {"passcode": ""}),
        api.get("/v1/groups?viewer="),
        api.get(f"{base}/join-requests?userId="),
        admin.get(f"/v1/admin/games/{api.game_id}/groups?q="),
        admin.get(f"/v1/admin/games/{api.game_id}/audit?actorUserId="),
    ):
        assert response.error == (400, "bad_request")


def test_query_values_as_other_languages_write_them(api, admin, group):
    other = api.group(maxMembers=1, creatorUserId="ada")
    assert [each["id"] for each in api.get("/v1/groups?hasRoom=False&limit=10.0").ok()["items"]] == [other]
    api.post(f"/v1/groups/{other}/leave", {"userId": "ada"}).ok()
    assert len(api.get(f"/v1/groups/{other}/members?status=active&status=left").ok()["items"]) == 1
    assert [entry["action"] for entry in api.audit(other, "actions[]=member.left")] == ["member.left"]
    pair = f"groups/{group}/relationships/{other}?mutual=True"
    assert api.delete(f"/v1/{pair}").status == 204
    assert admin.delete(f"/v1/admin/games/{api.game_id}/{pair}").status == 400
    assert api.delete(f"/v1/groups/{group}?hard=True").status == 204


def test_a_raw_plus_is_the_offset(api, admin, group, travel):
    travel(to=datetime(2099, 1, 2, 1, 0, tzinfo=UTC))
    api.member(group, "ada")
    assert len(api.audit(group, "since=2099-01-02T03:04:05+03:00")) == 1
    assert len(api.audit(group, "since=2099-01-02T03:04:05")) == 0
    assert len(api.audit(group, "before=2099-01-02T03:04:05+03:00")) == 1
    churn = admin.get(f"/v1/admin/games/{api.game_id}/analytics/group-churn?From=2026-01-02T03:04:05+03:00")
    assert churn.ok()["from"] == "2026-01-02T03:04:05+03:00"


@pytest.mark.parametrize(
    ("raw", "headers"),
    [
        (gzip.compress(GROUP.encode()), {}),
        (zlib.compress(GROUP.encode()), {"content-encoding": "deflate"}),
        (zlib.compress(GROUP.encode(), wbits=-15), {"content-encoding": "Deflate"}),
        (GROUP.encode(), {"content-encoding": "UTF-8"}),
        (gzip.compress(GROUP.encode("utf-16")), {"content-encoding": "gzip"}),
        (b"\xfe\xff" + GROUP.encode("utf-16-be"), {}),
        (GROUP.encode("utf-16-le"), {}),
        (GROUP.encode("utf-32"), {}),
        (GROUP.encode("latin-1"), {"content-type": "text/plain; charset=ISO-8859-1"}),
        (GROUP.encode(), {"content-type": "text/plain; charset=ISO-8859-1"}),
    ],
    ids=range(10),
)
def test_bodies_in_other_encodings(api, raw, headers):
    assert api.post("/v1/groups", raw=raw, headers=headers).ok()["name"] == "Zoë's"


@pytest.mark.parametrize(
    ("raw", "headers", "told"),
    [
        (gzip.compress(GROUP.encode())[:-6], {"content-encoding": "gzip"}, "not valid gzip"),
        (GROUP.encode(), {"content-encoding": "gzip"}, "not valid gzip"),
        (zlib.compress(GROUP.encode())[:-6], {"content-encoding": "deflate"}, "not valid deflate"),
        (b"...", {"content-encoding": "br"}, "must be gzip or deflate"),
        (GROUP.encode("latin-1"), {}, "send text as UTF-8"),
        (GROUP.encode("utf-16")[:-1], {}, "not valid UTF-16"),
        (b"kind=guild&name=Otters", {}, "not a form"),
        (b"%7b%22kind%22%3a1%7d", {}, "percent-encoded"),
    ],
    ids=range(8),
)
def test_a_body_that_cannot_be_read_says_why(api, raw, headers, told):
    response = api.post("/v1/groups", raw=raw, headers=headers)
    assert (response.status, told in response.message) == (400, True)


def test_a_retry_is_the_same_request_however_it_is_packed(api):
    once = {"idempotency-key": "k"}
    first = api.post("/v1/groups", raw=gzip.compress(GROUP.encode(), mtime=1), headers=once).ok()
    assert api.post("/v1/groups", raw=gzip.compress(GROUP.encode(), mtime=2), headers=once).ok() == first


def test_the_operations_log_keeps_what_was_sent_in_a_dialect(api, admin, group):
    admin.post(f"/v1/admin/games/{api.game_id}/groups/{group}/invitations", {"TargetUserId": 12}).ok()
    assert admin.get("/api/audit-logs?limit=1").ok()["logs"][0]["details"]["targetUserId"] == "12"


def peak_memory_of(error, work):
    tracemalloc.start()
    try:
        with pytest.raises(error) as raised:
            work()
        return tracemalloc.get_traced_memory()[1], str(raised.value)
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(("pack", "encoding"), [(gzip.compress, "gzip"), (zlib.compress, "deflate")])
def test_the_size_limit_counts_inflated_bytes(api, pack, encoding):
    bomb = pack(b" " * 64 * MIB, 1)
    peak, _ = peak_memory_of(PayloadTooLarge, lambda: inflated(bomb, encoding, limit=MIB))
    assert peak < 4 * MIB
    assert api.post("/v1/groups", raw=bomb, headers={"content-encoding": encoding}).status == 413


@pytest.mark.parametrize("item", ["0", "1.5", "[]", '"a"'])
def test_an_error_in_a_large_body_is_found_without_building_it(item):
    count = MIB // 8 // (len(item) + 1)
    raw = f'{{"metadata":{{"a":[{f"{item}," * count}NaN]}}}}'.encode()
    peak, told = peak_memory_of(Invalid, lambda: parse_json(raw))
    assert told == f"metadata.a[{count}]: must be a finite number"
    assert peak < 14 * len(raw)  # orjson reserves 12 times the text, and touches only what it fills.


@pytest.mark.parametrize(
    ("text", "moment"),
    [
        ("2030", "2030-01-01T00:00:00"),
        ("2030-02", "2030-02-01T00:00:00"),
        ("2030-02-03 04:05", "2030-02-03T04:05:00"),
        ("2030-02-03 04:05:06 01:00", "2030-02-03T03:05:06"),
        ("20300203t040506z", "2030-02-03T04:05:06"),
        ("2030-02-03T04:05:06.1234567-0130", "2030-02-03T05:35:06.123456"),
        ("2030-02-03T04:05+01:00[Europe/Paris]", "2030-02-03T03:05:00"),
        ("2030-W05-7", "2030-02-03T00:00:00"),
        ("1701011112345", None),
        ("2030-02-03T04.5", None),
        ("2030-02-03+01:00", None),
        ("2030-02-03T04:05[Europe/Paris]", None),
        ("2030-02-03T04:05+01:75", None),
        ("03/02/2030", None),
    ],
)
def test_times(text, moment):
    assert read_time(text) == (moment and datetime.fromisoformat(f"{moment}Z"))


@settings(max_examples=500)
@given(
    st.datetimes(), st.integers(0, 32), st.text("0123456789-+:.,TWZ []/é\0\n", max_size=8), st.integers(0, 8)
)
def test_a_mangled_time_is_a_time_or_nothing(moment, position, inserted, removed):
    text = f"{moment.isoformat()}+03:00"
    read = read_time(text[:position] + inserted + text[position + removed :])
    assert read is None or read.tzinfo is UTC
