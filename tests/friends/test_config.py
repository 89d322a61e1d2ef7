import pytest

from audit.models import Operation
from friends.models import GameConfig


def test_a_default_that_is_not_allowed_comes_back_once_it_is(game):
    def default_after(**visibility):
        return game.configure(visibility=visibility)["config"]["friends"]["visibility"]["default"]

    assert default_after(default="public") == "private"
    assert default_after(allowed=["public", "private", "public"]) == "public"
    assert GameConfig.objects.get().friends_visibility_allowed == ["private", "public"]


@pytest.mark.parametrize(
    ("config", "field"),
    [
        ({"friends": {"maxFriends": 5, "tags": {"maxPerUser": 0}}}, "config.friends.tags.maxPerUser"),
        ({"friends": {"tags": None}}, "config.friends.tags"),
        ({"friends": {"visibility": {"allowed": ["secret"]}}}, "config.friends.visibility.allowed[0]"),
        ({"blocks": {"cap": 1}}, "config.blocks.cap"),
    ],
)
def test_one_bad_leaf_is_named_and_nothing_changes(game, admin, config, field):
    response = admin.patch(f"/v1/admin/games/{game.id}/config", {"config": config})
    assert response.status == 400 and response.message.startswith(f"{field}: ")
    assert not GameConfig.objects.exists()


def test_a_change_is_in_the_operations_log(game):
    game.configure("studio", enabled=False)
    entry = Operation.objects.get(action="game.update")
    assert (entry.game_id, entry.details) == (game.id, {"networkId": "studio", "alsoSet": ["config"]})
