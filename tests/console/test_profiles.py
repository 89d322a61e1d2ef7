"""Display names beside ids, finding a player by name, and resetting one."""

import pytest

from games.models import Player
from groups.models import Member
from tests.support.tokens import player_of


@pytest.fixture
def ada(api, world):
    api.patch("/v1/users/ada/profile", {"displayName": "Ädel <b>", "status": "Away"}).ok()
    return Player.objects.get(user_id="ada")


def test_a_name_is_beside_its_id_wherever_a_player_is_listed(api, world, ada, viewer):
    api.put(f"{world.path}/owner", {"userId": "ada"}).ok()
    other = api.group(acceptsRequests=True)
    api.invitation(other, targetUserId="ada")
    api.post(f"/v1/groups/{other}/join-requests", {"userId": "ada"}).ok()
    api.post("/v1/users/pal/friend-requests", {"targetJunjoUserId": "ada"}).ok()
    api.post("/v1/bans", {"userId": "ada"}).ok()
    for page in [
        ("players",),
        ("player", ada.id),
        ("member", Member.objects.get(player=ada, group=world.group).id),
        ("members", world.group),
        ("roles", world.group),
        ("groups", world.game),
        ("invitations", other),
        ("requests", other),
        ("player-friends", Player.objects.get(user_id="pal").id),
        ("bans", world.game),
        ("audit", world.game),
    ]:
        assert "Ädel <b>" in viewer.read(*page), page


def test_a_player_is_found_by_part_of_their_name(world, ada, viewer):
    for page in ("players",), ("members", world.group):
        assert "Ädel" in viewer.read(*page, q="ADEL")
        assert "Ädel" not in viewer.read(*page, q="bert")


def test_the_console_says_when_a_player_was_last_seen(api, ada, viewer, travel):
    assert "Never seen" in viewer.read("player", ada.id)
    api.post("/v1/presence", {"online": ["ada"]}).ok()
    assert "Online" in viewer.read("player", ada.id) and "Online" in viewer.read("players", q="ada")
    travel(hours=3, minutes=1)
    assert "Last seen 3" in viewer.read("player", ada.id)


def test_a_name_that_a_moderator_resets_is_locked(api, ada, moderator):
    assert moderator.send("player-reset-name", ada.id).status_code == 302
    profile = api.get("/v1/users/ada/profile").ok()
    assert (profile["displayName"], profile["status"]) == (None, "Away")
    assert player_of(api, "ada").patch("/v1/users/ada/profile", {"displayName": "Ada"}).status == 409
    assert "cannot change it until" in moderator.read("player", ada.id)
    moderator.send("player-reset-name", ada.id, clear_profile="on")
    assert api.get("/v1/users/ada/profile").ok()["status"] is None
