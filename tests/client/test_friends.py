"""The friends methods, against a real server, with both clients."""

import pytest

from junjo_client import NotFound


def ids(items):
    return [item.junjo_user_id for item in items]


def test_requests_friends_and_suggestions(junjo):
    requests, friends = junjo.friend_requests, junjo.friends
    requests.decline(requests.send("ada", "bo").request.id)
    requests.cancel(requests.send("ada", "bo").request.id)
    for sender, target in (("ada", "bo"), ("cy", "ada"), ("di", "bo"), ("di", "cy")):
        requests.send(sender, target)
    assert [each.actor_junjo_user_id for each in requests.list("ada").items] == ["cy", "ada"]
    assert friends.relationship("bo", "ada").state == "request_incoming"
    for player in ("ada", "di"):
        for request in list(requests.iterate(player, limit=1)):
            assert requests.accept(request.id).junjo_user_id == request.target_junjo_user_id
    assert sorted(ids(friends.iterate("ada", limit=1))) == ["bo", "cy"]
    (suggestion,) = friends.suggestions("ada", count=5)
    assert (suggestion.junjo_user_id, suggestion.sample_mutual_junjo_user_ids) == ("di", ["bo", "cy"])

    with pytest.raises(NotFound):
        friends.list("ada", viewer="bo")
    assert friends.set_visibility("ada", "friends-only") == friends.visibility("ada")
    friends.remove("ada", "cy")
    assert ids(friends.list("ada", viewer="bo").items) == ["bo"]


def test_tags_and_blocks(junjo):
    tags, blocks = junjo.friend_tags, junjo.blocks
    junjo.friend_requests.accept(junjo.friend_requests.send("ada", "bo").request.id)
    tag = tags.update(tags.create("ada", "Raid", color="#ff5050").id, color=None)
    assert (tags.list("ada"), tag.name, tag.color) == ([tag], "Raid", None)
    assert tags.set("ada", "bo", tag.id).tag_ids == [tag.id]
    assert ids(junjo.friends.list("ada", tag_id=tag.id).items) == ["bo"]
    assert junjo.users.export("ada").friends[0].tag_ids == [tag.id]
    tags.delete(tag.id)
    assert tags.list("ada") == []

    made = [blocks.add("ada", other) for other in ("bo", "cy")]
    assert list(blocks.iterate("ada", limit=1)) == made[::-1]
    blocks.remove("ada", "cy")
    assert blocks.list("ada").items == made[:1]
