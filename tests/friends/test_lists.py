from urllib.parse import quote

import pytest

from junjo import clock
from tests.friends.support import Social
from tests.support.guilds import from_now


@pytest.mark.parametrize("what", ["friends", "blocks"])
def test_a_cursor_outlives_its_row_and_ties_page_without_loss(game, what, travel):
    travel(to=clock.now())
    for other in "abcde":
        game.befriend("ada", other) if what == "friends" else game.block("ada", other).ok()
    first = game.get("ada", f"{what}?limit=2").ok()
    assert [item["junjoUserId"] for item in first["items"]] == ["e", "d"]
    game.api.delete(f"/v1/users/ada/{what}/d").ok()
    assert game.listed("ada", f"{what}?cursor={quote(first['nextCursor'])}") == ["c", "b", "a"]


@pytest.mark.parametrize(
    "query", ["cursor=garbled", "cursor=soon|id", "veiwer=bo", "viewer=", "tagId=", "%ff=1"]
)
def test_a_bad_query_is_an_error(game, query):
    assert game.get("ada", f"friends?{query}").error == (400, "bad_request")


def test_a_friend_called_suggestions_can_be_removed(game):
    game.befriend("ada", "suggestions")
    assert game.api.delete("/v1/users/ada/friends/suggestions").status == 204
    assert game.listed("ada") == []


@pytest.fixture
def public_list(game):
    game.configure(visibility={"allowed": ["public", "friends-only", "private"]})
    game.befriend("ada", "bo")
    game.show_list_to("ada", "public")


def test_a_public_list_is_closed_to_those_whom_its_owner_blocked(game, public_list):
    game.block("ada", "cy").ok()
    game.block("di", "ada").ok()
    statuses = [game.get("ada", f"friends?viewer={viewer}").status for viewer in ("cy", "di", "unknown")]
    assert statuses == [404, 200, 200]


def test_only_the_owner_filters_by_tag(game, public_list):
    tag = game.tag("ada", "Raid").ok()["id"]
    game.set_tags("ada", "bo", tag).ok()
    assert game.listed("ada", f"friends?tagId={tag}&viewer=ada") == ["bo"]
    assert game.get("ada", f"friends?tagId={tag}&viewer=bo").status == 404


def test_a_choice_that_is_no_longer_allowed_becomes_stricter_and_never_more_open(game, public_list):
    game.show_list_to("bo", "private")
    game.configure(visibility={"allowed": ["friends-only"]})
    assert [game.get("ada", f"friends?viewer={viewer}").status for viewer in ("bo", "cy")] == [200, 404]
    assert game.get("ada", "visibility").ok()["friendsListVisibility"] == "friends-only"
    assert game.get("bo", "friends?viewer=ada").status == 404


def test_suggestions_rank_by_shared_friends_in_a_fixed_number_of_queries(game, django_assert_num_queries):
    friends = [f"f{n}" for n in range(7)]
    game.befriend("ada", *friends)
    for other, shared in {"two": 2, "seven": 7, "one": 1, "blocked": 3, "blocker": 3}.items():
        game.befriend(other, *friends[:shared])
    game.befriend("f6", "f0", "f1")
    game.block("ada", "blocked").ok()
    game.block("blocker", "ada").ok()
    with django_assert_num_queries(6):
        found = game.get("ada", "friends/suggestions").ok()["items"]
    assert found == [
        {"junjoUserId": "seven", "mutualCount": 7, "sampleMutualJunjoUserIds": friends[:5]},
        {"junjoUserId": "two", "mutualCount": 2, "sampleMutualJunjoUserIds": friends[:2]},
    ]
    with django_assert_num_queries(3):
        assert len(game.listed("ada")) == 7


@pytest.mark.parametrize("scope", ["per-game", "network"])
def test_a_player_is_not_suggested_while_banned_from_the_game(game, travel, scope):
    game.configure(network="studio", scope=scope)
    Social().configure(network="studio", scope=scope)
    for player in ("ada", "cheat", "fair"):
        game.befriend(player, "f1", "f2")
    game.api.post("/v1/bans", {"userId": "cheat", "expiresAt": from_now(days=1)}).ok()
    assert game.listed("ada", "friends/suggestions?limit=1") == ["fair"]
    travel(days=2)
    assert game.listed("ada", "friends/suggestions") == ["cheat", "fair"]


def test_tags_are_sorted_whatever_their_case_and_accents(game):
    for name in ("Work", "arena", "Raid", "Équipe"):
        game.tag("ada", name).ok()
    tags = game.get("ada", "friend-tags").ok()["items"]
    assert [tag["name"] for tag in tags] == ["arena", "Équipe", "Raid", "Work"]
    assert game.api.acting_as("ada").post("/v1/users/ada/friend-tags", {"name": "\u200b"}).status == 400
