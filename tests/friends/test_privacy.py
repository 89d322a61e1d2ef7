import pytest

from friends.models import Block, FriendRequest, Friendship, FriendTag, Tagging, VisibilityChoice
from tests.support.database import tables_holding
from tests.support.races import race

ADA = "ada-lovelace"


@pytest.fixture
def tag(game):
    """Ada has one of everything, and is in one of everyone else's."""
    game.api.post("/v1/webhooks", {"url": "https://example.com/hook"}).ok()
    game.befriend(ADA, "bo")
    game.request(ADA, "cy")
    game.ask("di", ADA, headers={"idempotency-key": "remembered"}).ok()
    game.block(ADA, "ed").ok()
    game.block("flo", ADA).ok()
    game.show_list_to(ADA, "friends-only")
    game.set_tags("bo", ADA, game.tag("bo", "Owes me").ok()["id"]).ok()
    tag = game.tag(ADA, "Raid").ok()
    game.set_tags(ADA, "bo", tag["id"]).ok()
    return tag


def test_an_export_has_their_rows_but_not_what_others_think_of_them(game, tag):
    export = game.get(ADA, "export").ok()
    assert export["friends"] == [game.get(ADA, "friends").ok()["items"][0] | {"tagIds": [tag["id"]]}]
    assert [each["actorJunjoUserId"] for each in export["friendRequests"]] == [ADA, "di"]
    assert [each["junjoUserId"] for each in export["blocks"]] == ["ed"]
    assert (export["friendTags"], export["friendsListVisibility"]) == ([tag], "friends-only")
    assert game.get("nobody", "export").ok().keys() == export.keys()


def test_erasure_removes_their_rows_and_tells_of_each_under_the_alias(game, tag):
    earlier = len(game.events())
    game.api.delete(f"/v1/users/{ADA}").ok()
    assert tables_holding(ADA) == []
    for model in (Friendship, FriendRequest, Block, Tagging, VisibilityChoice):
        assert not model.objects.exists()
    assert FriendTag.objects.get().name == "Owes me"
    told = sorted(event["type"].rpartition(".")[2] for event in game.events()[earlier:])
    assert told == ["cancelled", "declined", "removed", "unblocked", "unblocked"]


@pytest.mark.django_db(transaction=True)
def test_an_erasure_that_races_an_accept_leaves_no_friendship(game):
    for n in range(6):
        request = game.request(f"{ADA}{n}", "bo")
        paths = {"POST": f"/v1/friend-requests/{request}/accept", "DELETE": f"/v1/users/{ADA}{n}"}
        responses = race(lambda call: game.api.request(*call), paths.items())
        assert [response.status for response in responses] in ([200, 204], [404, 204])
    assert not Friendship.objects.exists()
    assert tables_holding(ADA) == []
