"""Two games in which the same people play, in small letters in the first and in capitals in the second."""

import pytest

from friends.models import Friendship
from tests.friends.support import Social


@pytest.fixture
def sibling(game):
    sibling = Social()
    for name in ("ada", "bo", "cy"):
        game.tag(name, "Makes the player").ok()
        game.link(name, sibling, name.upper())
    return sibling


def join(*games):
    for each in games:
        each.configure("studio", scope="network")


def test_responses_use_the_callers_ids_and_events_the_owners(game, sibling):
    join(game, sibling)
    request = game.request("ada", "bo")
    assert sibling.get("BO", "friend-requests").ok()["inbound"][0]["actorJunjoUserId"] == "ADA"
    assert sibling.ask("BO", "ADA").status == 400
    friendship = sibling.accept(request).ok()
    assert (friendship["gameId"], friendship["junjoUserId"]) == (game.id, "BO")
    assert sibling.set_tags("ADA", "BO").status == 404
    sibling.api.delete("/v1/users/BO/friends/ADA").ok()
    assert game.events()[-1]["removedByJunjoUserId"] == "bo"
    assert sibling.events() == []


def test_someone_from_a_sibling_game_is_addressed_by_the_id_that_is_shown(game, sibling):
    join(game, sibling)
    game.befriend("ada", "di", "ed")
    ed, di = sibling.listed("ADA")
    assert (di, sibling.state("ADA", di)) == (game.internal_id("di"), "friends")
    sibling.api.delete(f"/v1/users/ADA/friends/{di}").ok()
    assert sibling.block("ADA", ed).ok()["junjoUserId"] == ed
    assert (game.listed("ada"), game.listed("ada", "blocks")) == ([], ["ed"])
    assert "no game in common" in sibling.ask("LOCAL", di).message


def test_rows_that_repeat_are_shown_once_and_end_together(game, sibling):
    game.befriend("ada", "bo")
    sibling.befriend("BO", "ADA")
    older = game.request("ada", "cy")
    sibling.request("CY", "ADA")
    join(game, sibling)
    assert (game.listed("ada"), sibling.listed("ADA")) == (["bo"], ["BO"])
    requests = sibling.get("ADA", "friend-requests").ok()
    assert [item["id"] for item in requests["inbound"] + requests["outbound"]] == [older]
    game.api.delete(f"/v1/friend-requests/{older}").ok()
    game.api.delete("/v1/users/ada/friends/bo").ok()
    assert (sibling.state("ADA", "BO"), sibling.state("ADA", "CY")) == ("none", "none")
    assert [each.events()[-1]["removedByJunjoUserId"] for each in (game, sibling)] == ["ada", "ADA"]


def test_a_block_hides_another_games_rows_and_leaving_shows_them_again(game, sibling):
    game.befriend("ada", "bo")
    request = game.request("ada", "cy")
    sibling.block("BO", "ADA").ok()
    sibling.block("ADA", "CY").ok()
    join(game, sibling)
    assert (game.listed("ada"), game.state("ada", "bo")) == ([], "blocked_by_them")
    assert game.get("cy", "friend-requests").ok()["inbound"] == []
    assert game.accept(request).status == 404
    sibling.configure(scope="per-game")
    assert (game.listed("ada"), Friendship.objects.count()) == (["bo"], 2)


def test_caps_suggestions_and_visibility_span_the_network(game, sibling, travel):
    game.befriend("ada", "bo")
    sibling.befriend("ADA", "BO", "CY")
    game.befriend("di", "bo", "cy")
    join(game, sibling)
    assert game.get("ada", "friends/suggestions").ok()["items"] == [
        {"junjoUserId": "di", "mutualCount": 2, "sampleMutualJunjoUserIds": ["bo", "cy"]}
    ]
    game.configure(maxFriends=2)
    assert "cap of 2 friends" in game.ask("ada", "ed").message
    game.show_list_to("ada", "private")
    travel(seconds=1)
    sibling.show_list_to("ADA", "friends-only")
    assert game.get("ada", "visibility").ok()["friendsListVisibility"] == "friends-only"
    assert game.listed("ada", "friends?viewer=cy") == ["cy", "bo"]


def test_a_player_acts_under_their_id_in_the_calling_game(game, sibling):
    join(game, sibling)
    request = game.request("ada", "bo")
    assert [sibling.accept(request, headers={"x-junjo-act-as": who}).status for who in ("bo", "BO")] == [
        403,
        200,
    ]
