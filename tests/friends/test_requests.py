import pytest

from events.models import Delivery
from friends.api import requests
from games.models import Player


def test_each_change_has_one_event_and_its_delivery(game):
    game.api.post("/v1/webhooks", {"url": "https://example.com/hook"}).ok()
    game.api.post(f"/v1/friend-requests/{game.request('ada', 'bo')}/decline").ok()
    game.api.delete(f"/v1/friend-requests/{game.request('ada', 'bo')}").ok()
    request = game.request("ada", "bo")
    friendship = game.accept(request).ok()
    game.api.delete("/v1/users/bo/friends/ada").ok()
    game.befriend("ada", "bo")
    assert [game.block("bo", "ada").status for _ in range(2)] == [201, 200]
    game.api.delete("/v1/users/bo/blocks/ada").ok()

    events = game.events()
    assert [event["type"].rpartition(".")[2] for event in events] == [
        *("sent", "declined", "sent", "cancelled", "sent", "accepted", "removed"),
        *("sent", "accepted", "blocked", "unblocked"),
    ]
    assert friendship["id"] == events[5]["relationshipId"] == request
    assert events[5]["respondedAt"] == friendship["since"]
    assert (events[6]["removedByJunjoUserId"], events[6]["otherJunjoUserId"]) == ("bo", "ada")
    assert not any("groupId" in event for event in events)
    assert [delivery.event for delivery in Delivery.objects.order_by("id")] == events
    assert game.listed("ada") == game.listed("bo") == []


def test_old_requests_do_not_count_once_none_are_required(game):
    game.configure(maxPendingRequests=1)
    game.request("ada", "bo")
    assert "cap of 1 pending" in game.ask("ada", "cy").message
    assert not Player.objects.filter(user_id="cy").exists()
    game.configure(requestsRequired=False)
    assert game.ask("ada", "cy").ok()["status"] == "auto-accepted"


@pytest.mark.parametrize("bad", ["a\0b", "\ud800", "x" * 256])
def test_an_id_that_cannot_be_stored_is_named(game, bad):
    for response in (game.ask("ada", bad), game.block("ada", bad)):
        assert response.status == 400 and response.message.startswith("targetJunjoUserId: ")
    assert game.ask("x" * 256, "bo").message.startswith("userId: ")
    assert game.tag("ada", bad).status == 400
    assert not Player.objects.exists()


def test_other_players_cannot_lengthen_the_unpaged_list_without_end(game, monkeypatch):
    monkeypatch.setattr(requests, "UNPAGED_INBOUND", 2)
    game.configure(maxPendingRequests=1)
    ids = [game.request(other, "ada") for other in ("bo", "cy", "di")] + [game.request("ada", "eve")]
    first = game.get("ada", "friend-requests").ok()
    rest = game.get("ada", f"friend-requests?cursor={first['nextCursor']}").ok()
    assert [item["id"] for item in first["outbound"] + first["inbound"]] == ids[:0:-1]
    assert ([item["id"] for item in rest["inbound"]], rest["nextCursor"]) == (ids[:1], None)


def test_requests_are_whole_unless_a_page_is_asked_for(game):
    ids = [game.request(*pair) for pair in (("ada", "bo"), ("cy", "ada"), ("ada", "di"))]
    whole = game.get("ada", "friend-requests").ok()
    assert (len(whole["inbound"]), len(whole["outbound"]), whole["nextCursor"]) == (1, 2, None)
    first = game.get("ada", "friend-requests?limit=2").ok()
    assert [item["id"] for item in first["outbound"] + first["inbound"]] == [ids[2], ids[1]]
    rest = game.get("ada", f"friend-requests?cursor={first['nextCursor']}").ok()
    assert (rest["inbound"], [item["id"] for item in rest["outbound"]]) == ([], ids[:1])
