"""Declaring and setting a group's properties, and its requirements."""

import pytest
from django.db import connection

from groups.models import PropertyEntry
from tests.support.guilds import ROLES, set_policy
from tests.support.races import race
from tests.support.tokens import open_kind, player_of

PROPERTIES = {
    "tag": {"type": "text", "maxLength": 5, "unique": True, "editable": True},
    "lang": {"type": "text", "choices": ["de", "en"], "editable": True},
    "motto": {"type": "text", "editable": True},
    "level": {"type": "number"},
    "pvp": {"type": "boolean"},
}
on_postgresql = pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has one writer")


@pytest.fixture(autouse=True)
def policy(api):
    return open_kind(api, properties=PROPERTIES, owned=True, roles=ROLES)


def edit(api, group, **properties):
    return api.patch(f"/v1/groups/{group}", {"properties": properties})


def found(api, **properties):
    return api.post("/v1/groups", {"kind": "guild", "name": "Otters", "properties": properties})


def declare(api, **rules):
    return api.put("/v1/kinds/guild", {"properties": rules})


def refusal(response):
    return response.status, response.body["code"], response.body.get("property")


def test_properties_are_merged_audited_and_announced(api, policy):
    assert policy["properties"] == PROPERTIES
    group = found(api, tag="OTR", level=3, pvp=None).ok()
    assert (group["properties"], group["requirements"]) == ({"tag": "OTR", "level": 3}, {})
    changed = edit(api, group["id"], level=None, pvp=True).ok()
    assert (changed["properties"], changed["version"]) == ({"tag": "OTR", "pvp": True}, 2)
    assert (
        edit(api, group["id"], pvp=True, motto=None).ok()
        == changed
        == api.get(f"/v1/groups/{group['id']}").ok()
    )
    entry = api.get(f"/v1/groups/{group['id']}/audit").ok()["items"][0]
    assert entry["payload"] == {
        "before": {"properties": group["properties"]},
        "after": {"properties": changed["properties"]},
    }
    assert api.get("/v1/events?after=start&types=group.updated").ok()["items"][-1]["group"] == changed
    assert edit(api, group["id"], tag=None, pvp=None).ok()["properties"] == {}
    assert not PropertyEntry.objects.exists()


def test_a_bad_value_is_named_and_nothing_changes(api, group):
    bad = {
        "colour": ["red", None],
        "level": ["5", True, [], 2**53 + 1],
        "pvp": [1],
        "tag": ["SIXSIX", 1, "\0"],
        "lang": ["fr"],
    }
    for name, value in [(each, value) for each, values in bad.items() for value in values]:
        for response in (edit(api, group, motto="Hi", **{name: value}), found(api, **{name: value})):
            assert (response.status, f"properties.{name}:" in response.message) == (400, True), (name, value)
    assert [each["properties"] for each in api.every("/v1/groups")] == [{}]


def test_a_bad_declaration_is_named(api):
    for rules, cause in [
        ({"a:b": {"type": "text"}}, "'a:b'"),
        ({"memberCount": {"type": "number"}}, "'memberCount'"),
        ({"x": {"type": "date"}}, "properties.x.type"),
        ({"x": {"type": "number", "maxLength": 3}}, "properties.x.maxLength"),
        ({"x": {"type": "text", "maxLength": 1, "choices": ["ab"]}}, "properties.x.choices"),
        ({"x": {"type": "boolean", "unique": True}}, "properties.x.unique"),
        ({f"p{number}": {"type": "text"} for number in range(17)}, "16"),
    ]:
        response = declare(api, **rules)
        assert (response.status, cause in response.message) == (400, True), response.message


def test_a_player_sets_only_what_is_editable_and_only_with_the_right(api):
    ada, bo = player_of(api, "ada"), player_of(api, "bo")
    assert found(ada, level=99).body["reason"] == "server_only"
    group = found(ada, tag="OTR").ok()["id"]
    api.member(group, "bo")
    assert edit(ada, group, lang="de").ok()["properties"] == {"tag": "OTR", "lang": "de"}
    assert (
        edit(ada, group, level=99).body["reason"]
        == edit(ada, group, level=None).body["reason"]
        == "server_only"
    )
    assert edit(ada, group, colour="red").status == edit(ada, group, tag="\u202eAB").status == 400
    assert edit(bo, group, lang="en").body["reason"] == "missing_permission"
    assert (
        bo.patch(f"/v1/groups/{group}", {"requirements": {"wins": 1}}).body["reason"] == "missing_permission"
    )
    assert ada.patch(f"/v1/groups/{group}", {"requirements": {"wins": 1}}).ok()["requirements"] == {"wins": 1}
    assert ada.get(f"/v1/groups/{group}/audit").ok()["items"][0]["payload"]["after"] == {
        "requirements": {"wins": 1}
    }


def test_a_unique_value_is_compared_as_names_are(api, outsider):
    first, second = found(api, tag="Oak").ok()["id"], api.group()
    for tag in ("OAK", "\uff2fak", "O\u200bak", "\u041eak"):
        assert (
            refusal(found(api, tag=tag))
            == refusal(edit(api, second, tag=tag))
            == (409, "property_taken", "tag")
        )
    edit(api, first, tag="OAK").ok()
    set_policy(api, "party", properties=PROPERTIES)
    api.group(kind="party", properties={"tag": "OAK"})
    set_policy(outsider, properties=PROPERTIES)
    found(outsider, tag="OAK").ok()


def test_deletion_frees_a_unique_value_and_a_restore_needs_it_back(api):
    first = found(api, tag="OAK", level=2).ok()["id"]
    api.delete(f"/v1/groups/{first}").ok()
    assert api.every("/v1/groups?where=tag:oak") == []
    second = found(api, tag="oak").ok()["id"]
    assert refusal(api.post(f"/v1/groups/{first}/restore")) == (409, "property_taken", "tag")
    api.delete(f"/v1/groups/{second}?hard=true").ok()
    restored = api.post(f"/v1/groups/{first}/restore").ok()
    assert api.every("/v1/groups?where=tag:oak&sort=level") == [restored]
    assert PropertyEntry.objects.count() == 2


def test_a_policy_keeps_hides_and_shows_values_again(api):
    group = found(api, tag="OAK", level=2).ok()["id"]
    api.member(group, "ada")

    def shown():
        in_list = api.every("/v1/users/ada/groups")[0]["group"]["properties"]
        assert in_list == api.get(f"/v1/groups/{group}").ok()["properties"]
        return in_list

    assert set_policy(api)["properties"] == PROPERTIES
    declare(api, level={"type": "number"}).ok()
    assert edit(api, group, level=3).ok()["properties"] == shown() == {"level": 3}
    set_policy(api, properties=None)
    assert shown() == {}
    api.delete("/v1/kinds/guild").ok()
    assert refusal(declare(api, tag={"type": "number"})) == (409, "property_conflict", "tag")
    declare(api, **PROPERTIES).ok()
    assert shown() == {"tag": "OAK", "level": 3}


def test_a_policy_cannot_contradict_the_values_of_live_groups(api):
    first, second = (found(api, motto=motto, level=1).ok()["id"] for motto in ("Oak", "\u041eak"))
    for name, rule in [
        ("motto", {"type": "text", "unique": True}),
        ("level", {"type": "number", "unique": True}),
        ("level", {"type": "text"}),
    ]:
        response = declare(api, **{name: rule})
        assert refusal(response) == (409, "property_conflict", name)
        assert first in response.message or second in response.message
    api.delete(f"/v1/groups/{second}").ok()
    edit(api, first, motto=None, level=None).ok()
    declare(api, motto={"type": "text", "unique": True}, level={"type": "text"}).ok()
    assert api.post(f"/v1/groups/{second}/restore").ok()["properties"] == {"motto": "\u041eak"}


def test_requirements_hold_for_joining_and_asking_but_not_for_those_who_are_brought_in(api):
    group = api.group(acceptsRequests=True, requirements={"trophies": 1200, "wins": None})
    path = f"/v1/groups/{group}"
    api.patch("/v1/users/ada/profile", {"properties": {"trophies": 1199}}).ok()
    for user, way in [("ada", "join"), ("ada", "join-requests"), ("new", "join")]:
        assert refusal(api.post(f"{path}/{way}", {"userId": user})) == (
            403,
            "requirement_not_met",
            "trophies",
        )
    api.member(group, "added")
    api.post(f"/v1/invitations/{api.invitation(group)['code']}/accept", {"userId": "invited"}).ok()
    api.patch("/v1/users/ada/profile", {"properties": {"trophies": 1200}}).ok()
    api.post(f"{path}/join", {"userId": "ada"}).ok()
    assert "requirements.wins" in api.patch(path, {"requirements": {"wins": "9"}}).message
    assert api.patch(path, {"requirements": {"wins": 1.5}}).ok()["requirements"] == {"wins": 1.5}
    assert api.patch(path, {"requirements": None}).ok()["requirements"] == {}
    api.post(f"{path}/join", {"userId": "new"}).ok()


@on_postgresql
@pytest.mark.django_db(transaction=True)
def test_a_unique_tag_is_taken_once_by_founding_editing_or_restoring(api):
    for tag in ("A", "B", "C"):
        deleted, groups = found(api, tag=tag).ok()["id"], [api.group(), api.group()]
        api.delete(f"/v1/groups/{deleted}").ok()
        attempts = [
            lambda tag=tag: found(api, tag=tag),
            lambda tag=tag: found(api, tag=tag.lower()),
            lambda group=deleted: api.post(f"/v1/groups/{group}/restore"),
            *(lambda group=group, tag=tag: edit(api, group, tag=tag) for group in groups),
        ]
        assert sorted(response.status for response in race(lambda go: go(), attempts))[1:] == [409] * 4
        assert len(api.every(f"/v1/groups?where=tag:{tag}")) == 1


@on_postgresql
@pytest.mark.django_db(transaction=True)
def test_of_a_stricter_policy_and_a_value_that_breaks_it_one_fails(api):
    for name in "abcdef":
        declare(api, **{name: {"type": "number"}}).ok()
        found(api, **{name: 1}).ok()
        attempts = [
            lambda name=name: found(api, **{name: 1}),
            lambda name=name: declare(api, **{name: {"type": "number", "unique": True}}),
        ]
        assert sorted(response.status for response in race(lambda go: go(), attempts))[1:] == [409]
