"""What a player may call a group, a role or a tag, and which names clash."""

import pytest

from junjo.names.validation import problem_with_name
from tests.support.guilds import Guild, set_policy

REFUSED = [
    "   ",
    "\u200b\u200d",
    "\u3164",
    "\u2800 \u115f\uffa0",
    "\u3000\u00a0",
    "\ufe0f\u0301",
    "\U000e0041",
    "Copper\nFoxes",
    "Copper\u2028Foxes",
    "Copper\x85Foxes",
    "Copper\tFoxes",
    "Copper \u202esexoF",
    "Copper \u2067Foxes",
]
REAL = [
    "Équipe",
    "Отряд №7",
    "龍",
    "붉은 여우",
    "می\u200cخواهم",
    "\u200fשועלים 7",
    "ශ්\u200dරී ලංකා",
    "ผู้กล้า",
    "ᠮᠣᠩᠭᠣᠯ\u180eᠠ",
    "👩\u200d👩\u200d👧",
    "🏴\U000e0067\U000e0062\U000e0073\U000e0063\U000e0074\U000e007f",
    "1\ufe0f\u20e3",
    "\U0001fae9",
    "---",
]


@pytest.mark.parametrize("name", REFUSED)
def test_a_blank_or_disruptive_name_is_refused(name):
    assert problem_with_name(name)


@pytest.mark.parametrize("name", REAL)
def test_a_real_name_passes(name):
    assert problem_with_name(name) is None


def test_the_rule_holds_wherever_a_player_names_something(api):
    guild = Guild(api)
    owner, role = api.acting_as("owner"), f"/v1/roles/{guild.roles['Veteran']}"
    for name, status in (("\u3164", 400), ("a\u202eb", 400), ("👩\u200d👧", 200)):
        responses = [
            owner.post("/v1/groups", {"kind": "guild", "name": name}),
            owner.patch(guild.path, {"name": name}),
            owner.patch(role, {"name": name}),
            owner.post(f"{guild.path}/roles", {"name": name * 2, "priority": 1}),
        ]
        assert [response.status // 100 for response in responses] == [status // 100] * 4
    assert "name: must hold a visible character" in owner.patch(role, {"name": " "}).body["message"]


def test_a_name_that_the_server_gave_blocks_no_edit(api):
    guild = Guild(api)
    owner, role = api.acting_as("owner"), f"/v1/roles/{guild.roles['Veteran']}"
    for path in (guild.path, role):
        api.patch(path, {"name": "a\nb"}).ok()
    assert owner.patch(guild.path, {"name": "a\nb", "visibility": "secret"}).ok()["visibility"] == "secret"
    assert owner.patch(role, {"name": "a\nb", "priority": 21}).ok()["priority"] == 21


def create(api, name):
    return api.post("/v1/groups", {"kind": "guild", "name": name})


@pytest.mark.parametrize(
    ("first", "second", "clash"),
    [
        ("Copper Foxes", "Cоpper Foxes", True),
        ("Copper Foxes", "cоpper  FOXES\u200b", True),
        ("Copper Foxes", "ϲopper foxes", True),
        ("Copper Foxes", "Ｃοpper 𝐅oxes", True),
        ("Cоpper Foxes", "Copper Fоxes", True),
        ("HOBBY TEAM", "НОВВY ТЕАМ", True),  # Alike only in capitals.
        ("Cop", "сор", True),  # Alike only in small letters.
        ("Zoë", "Zoё", True),
        ("100", "ІОО", True),
        ("力", "カ", True),
        ("burn", "bum", False),
        ("burn Клан", "bum Клан", False),
        ("Ill", "lll", False),
        ("11", "ll", False),
        ("B0B", "BOB", False),
        ("Équipe", "Equipe", False),
        ("Лисы", "Foxes", False),
    ],
)
def test_names_clash_if_they_look_alike_across_scripts(api, first, second, clash):
    set_policy(api, uniqueNames=True)
    create(api, first).ok()
    assert create(api, second).body.get("code") == ("name_taken" if clash else None)


def test_renaming_and_restoring_meet_look_alikes_too(api):
    set_policy(api, uniqueNames=True)
    deleted, other = (f"/v1/groups/{create(api, name).ok()['id']}" for name in ("Hello", "Other"))
    api.patch(other, {"name": "нello"}).ok()
    assert api.patch(other, {"name": "Нello"}).body["code"] == "name_taken"
    api.delete(deleted).ok()
    api.patch(other, {"name": "Нello"}).ok()
    assert api.post(f"{deleted}/restore").body["code"] == "name_taken"


def test_an_existing_pair_stays_editable(api):
    create(api, "Copper Foxes").ok()
    twin = f"/v1/groups/{create(api, 'Cоpper Foxes').ok()['id']}"
    set_policy(api, uniqueNames=True)
    api.patch(twin, {"name": "Cоpper Foxes", "visibility": "public"}).ok()
    api.patch(twin, {"name": "CОPPER FOXES"}).ok()
    assert api.patch(twin, {"name": "Copper Foxes"}).body["code"] == "name_taken"
