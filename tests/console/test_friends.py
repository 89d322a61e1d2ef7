from console.views import url
from friends.queries.scope import get_config
from games.models import Player
from operators.models import GameRole
from tests.console.opened import OpenedForm
from tests.console.support import Visitor, last_operation, words
from tests.friends.support import Social


def edit_config(visitor, api, **typed):
    return OpenedForm(visitor, url("game-config-edit", api.game_id)).send(**typed)


def test_a_players_page_tells_who_asked_and_who_blocked(api, viewer):
    game = Social(api)
    game.befriend("ada", "bo")
    game.request("cy", "ada")
    game.block("ada", "di").ok()
    game.block("ed", "ada").ok()
    for user in ("bo", "ed"):
        api.post("/v1/bans", {"userId": user}).ok()
    page = viewer.read("player-friends", Player.objects.get(user_id="ada").id)
    for line in (
        "bo Banned from gameSince",
        "cy Has asked this player",
        "di Blocked by this player",
        "ed Banned from game Has blocked this player",
    ):
        assert line in page


def test_only_what_the_operator_altered_is_saved(api, owner):
    edit_config(owner, api, friends_max_friends=7, network_id="studio")
    config = get_config(api.game_id)
    assert (config.friends_max_friends, config.friends_max_pending_requests, config.friends_enabled) == (
        7,
        100,
        True,
    )
    assert last_operation().details == {"friendsMaxFriends": 7, "networkId": "studio"}
    assert "Network idstudio" in owner.read("game-config", api.game_id)


def test_a_bad_value_is_named_and_nothing_is_saved(api, owner):
    for bad, told in (
        ({"friends_max_friends": 100_001}, "100000"),
        ({"network_id": "n" * 129}, "at most 128"),
    ):
        assert told in words(edit_config(owner, api, **bad))
    assert get_config(api.game_id)._state.adding


def test_the_owner_of_one_game_cannot_put_it_into_a_network(api):
    confined = Visitor.signed_in("", "confined")
    GameRole.objects.create(operator=confined.operator, game_id=api.game_id, role="owner")
    refused = edit_config(confined, api, network_id="studio")
    assert "owner of the whole deployment" in words(refused)
    edit_config(confined, api, friends_max_friends=7)
    config = get_config(api.game_id)
    assert (config.network_id, config.friends_max_friends) == (None, 7)
