import pytest

from games.models import RememberedAnswer
from players.services.profiles import adopt_name
from tests.support.guilds import denial
from tests.support.tokens import configure, player_of

ADA = "/v1/users/ada/profile"


def name(api, user_id, display_name):
    return api.patch(f"/v1/users/{user_id}/profile", {"displayName": display_name})


def test_a_player_who_has_set_nothing_has_an_empty_profile_and_anyone_else_has_none(api, group, outsider):
    api.member(group, "ada")
    assert api.get(ADA).ok() == {
        "userId": "ada",
        "displayName": None,
        "avatar": None,
        "status": None,
        "properties": {},
        "online": False,
        "lastSeenAt": None,
    }
    assert api.get("/v1/users/nobody/profile").error == outsider.get(ADA).error == (404, "not_found")


def test_a_player_edits_their_own_profile_but_not_its_properties(api):
    ada, bo = player_of(api, "ada"), player_of(api, "bo")
    edits = {"displayName": "Ada", "avatar": "fox-3", "status": "Raiding"}
    assert edits.items() <= ada.patch(ADA, edits).ok().items()
    assert edits.items() <= bo.get(ADA).ok().items()
    assert ada.patch(ADA, {"status": None, "avatar": ""}).ok().items() >= {"avatar": None}.items()
    assert denial(bo.patch(ADA, edits)) == "not_self"
    for caller in ada, api.acting_as("ada"):
        assert denial(caller.patch(ADA, {"properties": {"level": 99}})) == "server_only"
    assert denial(ada.post("/v1/presence", {"online": ["ada"]})) == "server_only"


def test_erasure_empties_a_remembered_profile_and_nobody_elses(api):
    fields = {"displayName": "Countess", "avatar": "a.png", "status": "At home", "properties": {"age": 36}}
    for user_id in "ada", "bo":
        api.patch(f"/v1/users/{user_id}/profile", fields, headers={"Idempotency-Key": user_id}).ok()
    api.delete("/v1/users/ada").ok()
    stored = [str(answer.body) for answer in RememberedAnswer.objects.order_by("id")]
    words = ["Countess", "a.png", "At home", "age"]
    assert [[word for word in words if word in body] for body in stored] == [[], words]


def test_properties_are_merged_up_to_32(api):
    api.patch(ADA, {"properties": {"level": 1, "class": "mage", "vip": False}}).ok()
    merged = api.patch(ADA, {"properties": {"level": True, "class": None}}).ok()["properties"]
    assert merged == {"level": True, "vip": False}
    assert api.get(ADA).ok()["properties"]["level"] is True
    assert api.patch(ADA, {"properties": {f"p{n}": n for n in range(31)}}).status == 400
    assert len(api.patch(ADA, {"properties": {f"p{n}": n for n in range(30)}}).ok()["properties"]) == 32


@pytest.mark.parametrize(
    "body",
    [
        {},
        {"displayName": ""},
        {"displayName": "x" * 65},
        {"avatar": "x" * 513},
        {"status": "x" * 141},
        {"properties": {"bag": [1]}},
        {"properties": {"bio": "x" * 201}},
    ],
)
def test_a_bad_edit_makes_no_player(api, body):
    assert api.patch(ADA, body).error == (400, "bad_request")
    assert api.get(ADA).status == 404


def test_a_players_name_must_show_and_stay_in_its_place(api):
    ada = player_of(api, "ada")
    for bad in " ", "\u200b\u3164", "two\nlines", "\u202eevil":
        assert name(ada, "ada", bad).message.startswith("displayName: must")
    for good in "李雷", "👩\u200d🚀", "می\u200cخواهم":
        assert name(ada, "ada", good).ok()["displayName"] == good


def test_a_game_can_keep_names_to_its_server(api):
    configure(api, players={"editName": False}).ok()
    ada = player_of(api, "ada")
    assert denial(name(ada, "ada", "Ada")) == "server_only"
    name(api, "ada", "Ada").ok()
    assert ada.patch(ADA, {"displayName": "Ada", "status": "Here"}).ok()["status"] == "Here"


def test_a_name_that_an_operator_changed_is_locked_for_30_days(api, admin, travel):
    name(api, "ada", "Rude").ok()
    admin.patch(f"/v1/admin/games/{api.game_id}/users/ada/profile", {"displayName": None}).ok()
    refused = name(player_of(api, "ada"), "ada", "Rude")
    assert refused.error == (409, "name_locked")
    assert refused.body["retryAt"]
    adopt_name(api.game_id, "ada", "Rude")
    assert api.get(ADA).ok()["displayName"] is None
    travel(days=30, seconds=1)
    name(player_of(api, "ada"), "ada", "Polite").ok()


def test_a_providers_name_fills_only_an_empty_one_and_only_if_it_is_allowed(api):
    player_of(api, "ada")
    for offered, kept in ("\u200b", None), ("x" * 65, None), ("a\0", None), ("Ada", "Ada"), ("Other", "Ada"):
        adopt_name(api.game_id, "ada", offered)
        assert api.get(ADA).ok()["displayName"] == kept


def test_a_players_new_texts_pass_the_registered_checks(api):
    configure(api, chat={"blockedWords": ["rude"]}).ok()
    ada = player_of(api, "ada")
    assert ada.patch(ADA, {"status": "rude"}).body["field"] == "status"
    assert name(ada, "ada", "rude").body["field"] == "displayName"
    name(api, "ada", "rude").ok()
    ada.patch(ADA, {"displayName": "rude", "status": "fine"}).ok()


def test_profiles_are_read_by_id_in_the_order_given(api, group):
    api.member(group, "plain")
    name(api, "ada", "Ada").ok()
    page = api.get("/v1/profiles?userId=plain&userId=nobody&userId=ada&userId=plain").ok()
    assert [(one["userId"], one["displayName"]) for one in page["items"]] == [("plain", None), ("ada", "Ada")]
    for query in "", "userId=ada&q=a", "&".join(["userId=ada"] * 101), "q=a&cursor=%25":
        assert api.get(f"/v1/profiles?{query}").error == (400, "bad_request")


def test_profiles_are_found_by_the_start_of_a_name(api, outsider):
    for user_id, display_name in enumerate(["Équipe", "EQUAL", "equal", "Unequal", "eq%"]):
        name(api, user_id, display_name).ok()
    name(outsider, "9", "Equal").ok()
    found = player_of(api, "bo").every("/v1/profiles?q=Equ", limit=1)
    assert [one["userId"] for one in found] == ["1", "2", "0"]
    assert [one["userId"] for one in api.every("/v1/profiles?q=eq%25")] == ["4"]
