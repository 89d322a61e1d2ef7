"""What the policy editor saves, and a group's properties in the console."""

import json

import pytest

from tests.console.opened import OpenedForm
from tests.console.support import stored, words

pytestmark = pytest.mark.one_database

PROPERTIES = {
    "tag": {"type": "text", "maxLength": 5, "unique": True},
    "level": {"type": "number"},
    "pvp": {"type": "boolean"},
}
LEAD, GUEST = {"name": "Lead", "priority": 9, "founder": True}, {"name": "Guest", "priority": 1}


def rows(form, name):
    return json.loads(form.values[name][0])


def test_every_preset_saves_as_it_is(world, owner):
    for preset, values in OpenedForm(owner, world.url("policy-create")).view.presets:
        typed = {name: value or None for name, value in json.loads(values).items()}
        OpenedForm(owner, world.url("policy-create")).send(**typed | {"kind": preset.label})
        saved = world.api.get(f"/v1/kinds/{preset.label}").ok()
        assert [saved[name] for name in ("roles", "channels", "properties", "clients")] == [
            preset.policy.templates,
            preset.policy.channels,
            preset.policy.properties,
            None,
        ]


def test_a_form_left_open_undoes_nothing(world, owner):
    opened = OpenedForm(owner, world.url("policy-edit"))
    before = world.api.put("/v1/kinds/raid", {"roles": [GUEST, LEAD], "properties": PROPERTIES}).ok()
    opened.send(max_members=7)
    assert world.api.get("/v1/kinds/raid").ok() | {"updatedAt": 0} == before | {
        "updatedAt": 0,
        "maxMembers": 7,
    }
    again = opened.send_and_reopen(roles=json.dumps([GUEST]))
    assert "changed since you opened this form, to: Lead, Guest." in words(again.response)
    again.send()
    assert [role["name"] for role in world.api.get("/v1/kinds/raid").ok()["roles"]] == ["Guest"]


def test_a_renamed_rank_keeps_its_key_and_saving_leads_to_applying(world, owner):
    world.api.put("/v1/kinds/raid", {"roles": [LEAD]}).ok()
    world.api.group(kind="raid")
    opened = OpenedForm(owner, world.url("policy-edit"))
    saved = opened.send(
        roles=json.dumps([rows(opened, "roles")[0] | {"name": "Boss"}, GUEST | {"name": "Lead"}])
    )
    assert world.url("policy-apply") in dict(saved.headers).values()
    roles = world.api.get("/v1/kinds/raid").ok()["roles"]
    assert [(role["name"], role["key"]) for role in roles] == [("Boss", "Lead"), ("Lead", "Lead 2")]


def test_hiding_a_property_is_asked_about_and_a_bad_row_is_named(world, owner):
    world.api.put("/v1/kinds/raid", {"properties": PROPERTIES}).ok()
    opened, before = OpenedForm(owner, world.url("policy-edit")), stored()
    for field, value, told in [
        ("roles", [LEAD | {"default": True}], "Ranks: Lead (for newcomers): the default role cannot"),
        ("roles", [GUEST | {"name": " "}], "Row 1 needs a name"),
        ("channels", [{"name": "all"}, {"name": "all"}], "Two of them are called all"),
        ("properties", [{"name": "x", "type": "text", "maxLength": 0}], "x (longest): must be"),
        ("properties", [{"name": "a b", "type": "text"}], "must be letters"),
    ]:
        assert told in words(opened.send(**{field: json.dumps(value)}))
    asked = opened.send_and_reopen(properties="[]")
    assert "values under tag, level, pvp will be hidden" in words(asked.response)
    assert stored() == before
    asked.send()
    assert world.api.get("/v1/kinds/raid").ok()["properties"] is None


def test_the_tester_points_from_a_look_alike_to_the_real_right(world, owner):
    def tested(permission):
        return owner.read("tester", world.game, user="ada", group="Otters", permission=permission)

    world.api.post(f"{world.path}/members/ada/permissions/kick", {"grant": True}).ok()
    assert "Junjo asks for junjo.kick, which they do not have" in tested("kick").replace(" ,", ",")
    assert "Junjo asks for" not in tested("junjo.kick") + tested("sidekick")
    world.api.put("/v1/kinds/guild", {"rights": {"kick": "kick"}}).ok()
    assert "Junjo asks for" not in tested("kick")
    assert "Junjo asks for kick, which they have" in tested("junjo.kick").replace(" ,", ",")


def test_a_groups_properties_are_edited_and_filtered_by(world, owner):
    def listed(where):
        return [
            group.name for group in owner.get(world.url("groups"), {"where": where}).context["cl"].result_list
        ]

    world.api.put("/v1/kinds/guild", {"properties": PROPERTIES}).ok()
    world.api.group(name="Minks", properties={"tag": "MNK", "level": 2})
    opened = OpenedForm(owner, world.url("group-properties"))
    world.api.patch(world.path, {"properties": {"level": 7}}).ok()
    assert "has that tag" in words(opened.send(**{"properties.tag": "mnk"}))
    assert "a colon and a number" in words(opened.send(requirements="trophies"))
    opened.send(**{"properties.tag": "<b>", "properties.pvp": "False"}, requirements="trophies: 1200\r\n")
    group = world.api.get(world.path).ok()
    assert group["properties"] == {"level": 7, "tag": "<b>", "pvp": False}
    assert group["requirements"] == {"trophies": 1200}
    OpenedForm(owner, world.url("group-properties")).send()
    assert world.api.get(world.path).ok() == group
    assert (listed("level >= 5, pvp: False"), listed("tag=mnk"), listed("colour:red")) == (
        ["Otters"],
        ["Minks"],
        [],
    )
    assert "olour is not a property" in owner.read("groups", world.game, where="colour:red")
