"""Finding groups by their properties, in any order, for any viewer."""

import operator
import random
from base64 import urlsafe_b64encode
from urllib.parse import urlencode

import orjson
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from groups.queries import finder
from tests.support.guilds import from_now, set_policy
from tests.support.tokens import open_kind, player_of

PROPERTIES = {"lang": {"type": "text"}, "level": {"type": "number"}, "pvp": {"type": "boolean"}}
OPERATORS = {":": operator.eq, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
LEVELS = [-2.5, -1, 0, 0.1, 1, 5, 5, 5, 2**53]


def path(**query):
    return f"/v1/groups?{urlencode(query, doseq=True)}"


def names(api, **query):
    return [group["name"] for group in api.every(path(**query))]


def refusal(api, **query):
    response = api.get(path(**query))
    assert response.status == 400
    return response.message


@pytest.fixture(params=["few", "walk"])
def either_way(request, monkeypatch):
    if request.param == "walk":
        monkeypatch.setattr(finder, "_few_candidates", lambda *_: None)


def fill(api, chance):
    open_kind(api, properties=PROPERTIES)
    open_kind(api, "party", properties={"level": {"type": "number"}})
    for number in range(24):
        kind = chance.choice(["guild", "guild", "party"])
        values = (
            {"lang": chance.choice(["de", "DE", "en"]), "pvp": chance.random() < 0.5}
            if kind == "guild"
            else {}
        )
        values["level"] = chance.choice(LEVELS)
        group = api.group(
            kind=kind,
            name=f"{chance.choice(['Otter', 'otter', 'Ärne', 'Bee'])} {number % 3}",
            visibility=chance.choice(["public", "public", "invite-only", "secret"]),
            acceptsRequests=chance.random() < 0.5,
            properties={name: value for name, value in values.items() if chance.random() < 0.8},
        )
        for user in chance.sample(["ada", "bo", "cy"], chance.randrange(3)):
            api.member(group, user)


def meets(group, name, sign, wanted):
    value = {**group["properties"], "memberCount": group["memberCount"]}.get(name)
    return value is not None and OPERATORS[sign](value.lower() if name == "lang" else value, wanted)


def in_order(groups, sort):
    by = sort.removeprefix("-")

    def value(group):
        return (
            group["name"].lower().replace("ä", "a")
            if by == "name"
            else {**group, **group["properties"]}.get(by)
        )

    having = sorted(
        (g for g in groups if value(g) is not None), key=lambda g: (value(g), g["id"]), reverse=sort != by
    )
    return having + [group for group in groups if value(group) is None]


def test_any_search_gives_what_filtering_and_sorting_the_whole_list_would(api, admin, either_way):
    chance = random.Random(27)
    fill(api, chance)
    viewers = [(viewer, viewer.every("/v1/groups")) for viewer in (api, player_of(api, "ada"))]
    sizes = set()
    for _ in range(30):
        viewer, groups = chance.choice(viewers)
        conditions = [
            ("lang", ":", "de"),
            ("pvp", ":", chance.random() < 0.5),
            *(("level", chance.choice([*OPERATORS]), chance.choice(LEVELS)) for _ in range(2)),
            ("memberCount", chance.choice([*OPERATORS]), chance.choice([1, 1.5])),
        ]
        conditions = chance.sample(conditions, chance.randrange(3))
        sort = chance.choice(["", "-"]) + chance.choice(
            ["name", "memberCount", "level", "level", "createdAt"]
        )
        more = dict(
            chance.sample([("kind", "guild"), ("acceptsRequests", True), ("q", "OTT")], chance.randrange(2))
        )
        wanted = [
            group
            for group in groups
            if all(meets(group, *condition) for condition in conditions)
            and all(
                "ott" in group["name"].lower() if name == "q" else group[name] == more[name] for name in more
            )
        ]
        query = {"where": ["".join(map(str, condition)) for condition in conditions], "sort": sort, **more}
        assert viewer.every(path(**query, limit=4)) == in_order(wanted, sort), query
        sizes.add(len(wanted))
        if viewer is api:
            browsed = admin.get(f"/v1/admin/games/{api.game_id}{path(**query, order='asc')[3:]}").ok()[
                "items"
            ]
            assert sorted(group["id"] for group in browsed) == sorted(group["id"] for group in wanted), query
    assert len(sizes) > 8


def test_the_admin_list_sorts_by_a_property_with_the_others_last(api, admin):
    set_policy(api, properties=PROPERTIES)
    for name, level in [("two", 2), ("none", None), ("ten", 10)]:
        api.group(name=name, properties={"level": level})
    for order, wanted in [("asc", ["two", "ten", "none"]), ("desc", ["ten", "two", "none"])]:
        page = admin.get(f"/v1/admin/games/{api.game_id}/groups?sort=level&order={order}").ok()
        assert [group["name"] for group in page["items"]] == wanted


def test_paging_outlives_changes_to_the_group_at_the_cursor(api, either_way):
    set_policy(api, properties=PROPERTIES)
    ids = [api.group(name=str(level), properties={"level": level}) for level in range(6)]
    first = api.get(path(sort="level", limit=2)).ok()
    api.patch(f"/v1/groups/{ids[1]}", {"properties": {"level": -9}}).ok()
    second = api.get(path(sort="level", limit=2, cursor=first["nextCursor"])).ok()
    api.delete(f"/v1/groups/{ids[3]}?hard=true").ok()
    third = api.get(path(sort="level", limit=2, cursor=second["nextCursor"])).ok()
    assert [group["id"] for page in (first, second, third) for group in page["items"]] == ids
    assert third["nextCursor"] is None


def test_a_value_that_its_kind_no_longer_declares_neither_matches_nor_sorts(api, either_way):
    for kind, level in [("party", 9), ("guild", 1)]:
        set_policy(api, kind, properties=PROPERTIES)
        api.group(kind=kind, name=kind, properties={"level": level})
    set_policy(api, "party", properties=None)
    assert names(api, where="level>0") == ["guild"]
    assert names(api, sort="-level") == names(api, sort="-level", where="memberCount:0") == ["guild", "party"]


def test_joinable_groups_are_those_that_would_take_the_player(api, travel, either_way):
    open_kind(api)
    api.patch("/v1/users/ada/profile", {"properties": {"trophies": 1200.5, "rank": "9", "vip": True}}).ok()
    settings = {
        "public": {},
        "asks": {"visibility": "invite-only", "acceptsRequests": True},
        "met": {"requirements": {"trophies": 1200.5, "wins": 0}},
        "left": {},
        "was banned": {},
        "closed": {"visibility": "invite-only"},
        "secret": {"visibility": "secret", "acceptsRequests": True},
        "full": {"maxMembers": 1, "creatorUserId": "bo"},
        "joined": {"creatorUserId": "ada"},
        "banned": {},
        "too high": {"requirements": {"trophies": 1201}},
        "text": {"requirements": {"rank": 1}},
        "flag": {"requirements": {"vip": 1}},
    }
    ids = {name: api.group(name=name, **fields) for name, fields in settings.items()}
    api.member(ids["left"], "ada")
    api.post(f"/v1/groups/{ids['left']}/leave", {"userId": "ada"}).ok()
    api.post(f"/v1/groups/{ids['banned']}/members/ada/ban").ok()
    api.post(f"/v1/groups/{ids['was banned']}/members/ada/ban", {"expiresAt": from_now(minutes=1)}).ok()
    travel(minutes=2)
    ada, wanted = player_of(api, "ada"), ["asks", "left", "met", "public", "was banned"]
    assert names(api, joinableBy="ada", sort="name") == names(ada, joinableBy="ada", sort="name") == wanted
    assert ada.get(path(joinableBy="bo")).body["reason"] == "not_self"
    assert "met" not in names(api, joinableBy="nobody")
    for name, group in ids.items():
        way = "join-requests" if settings[name].get("acceptsRequests") else "join"
        assert (api.post(f"/v1/groups/{group}/{way}", {"userId": "ada"}).status < 300) == (name in wanted), (
            name
        )
    api.post("/v1/bans", {"userId": "bo"}).ok()
    assert names(api, joinableBy="bo") == []


def test_a_token_cannot_name_a_property_of_a_kind_that_is_closed_to_it(api):
    set_policy(api, "staff", properties={"pay": {"type": "number"}})
    ada = player_of(api, "ada")
    for query in [{"where": "pay>1"}, {"sort": "pay"}, {"where": "pay>1", "kind": "staff"}]:
        assert "is not a property" in refusal(ada, **query)
        assert names(api, **query) == []


def test_a_bad_search_names_its_cause(api):
    set_policy(api, properties=PROPERTIES)
    set_policy(api, "party", properties={"pvp": {"type": "text"}})
    for query, cause in [
        ({"where": "level=5"}, "as in level>=5"),
        ({"where": "colour:red"}, "colour is not a property"),
        ({"where": "level:1", "kind": "party"}, "level is not a property"),
        ({"where": "level>nan"}, "level must be compared with a number"),
        ({"where": "memberCount:"}, "memberCount must be compared with a number"),
        ({"where": "lang>de"}, "lang is not a number"),
        ({"where": "pvp:true"}, "give a kind"),
        ({"where": "pvp:yes", "kind": "guild"}, "true or false"),
        ({"where": ["level>1"] * 9}, "where: "),
        ({"sort": "-lang"}, "lang is not a number property"),
    ]:
        assert cause in refusal(api, **query)
    assert names(api, where=["memberCount<1e999", "level>-1e999"]) == []
    for sort, forged in [
        ("name", ["-name", 0, "a", "b"]),
        ("name", ["name", 0, "\0", "b"]),
        ("name", ["name", 1, "a", "b"]),
        ("name", ["name", 0, "a", None]),
        ("memberCount", ["memberCount", 0, 2**40, "b"]),
        ("createdAt", ["createdAt", 0, "2027-01-01T00:00:00", "b"]),
        ("createdAt", ["createdAt", 0, "0001-01-01T00:00:00+01:00", "b"]),
        ("level", 7),
    ]:
        assert "cursor" in refusal(api, sort=sort, cursor=urlsafe_b64encode(orjson.dumps(forged)))
    assert "cursor" in refusal(api, sort="name", cursor="é")


@pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL would plan for an empty table")
@pytest.mark.parametrize(
    ("sort", "index"),
    [("-level", "property_by_key"), ("-memberCount", "group_by_member_count"), ("name", "group_by_name")],
)
def test_common_conditions_walk_the_index_of_the_order(api, monkeypatch, sort, index):
    monkeypatch.setattr(finder, "_few_candidates", lambda *_: None)
    set_policy(api, properties=PROPERTIES)
    with CaptureQueriesContext(connection) as queries:
        api.get(path(where=["lang:de", "level>=5", "memberCount<50"], sort=sort, kind="guild")).ok()
    plan = [row[3] for row in connection.cursor().execute(f"EXPLAIN QUERY PLAN {queries[-1]['sql']}")]
    assert any(f"INDEX {index} " in step for step in plan), plan
    assert not any("TEMP B-TREE" in step for step in plan), plan
