"""This app's part in exporting and erasing a player. Like the rest of both, it covers one game."""

from typing import TypedDict

from django.db.models import Q

from audit.changes import Change
from events.types import EventType
from friends import wire
from friends.models import Block, FriendRequest, Friendship, FriendTag, VisibilityChoice
from friends.services.blocks import record_block
from friends.services.friendships import record_removal
from friends.services.requests import record_request
from games.models import Player


class FriendsExportWire(TypedDict):
    friends: list[wire.ExportedFriendshipWire]
    friendRequests: list[wire.FriendRequestWire]
    blocks: list[wire.BlockWire]
    friendTags: list[wire.FriendTagWire]
    friendsListVisibility: str | None


def export(player: Player | None) -> FriendsExportWire:
    """Oldest first. Who has blocked or tagged the player is the others' secret."""
    if player is None:
        return {
            "friends": [],
            "friendRequests": [],
            "blocks": [],
            "friendTags": [],
            "friendsListVisibility": None,
        }
    sides = Friendship.objects.filter(player=player).select_related("other").prefetch_related("taggings")
    requests = FriendRequest.objects.filter(Q(player=player) | Q(other=player)).select_related(
        "player", "other"
    )
    blocks = Block.objects.filter(player=player).select_related("other")
    tags = FriendTag.objects.filter(player=player).select_related("player")
    choice = VisibilityChoice.objects.filter(player=player).first()
    return {
        "friends": [
            {
                **wire.friendship_wire(side, _ids(side.other)),
                "tagIds": sorted(t.tag_id for t in side.taggings.all()),
            }
            for side in sides.order_by("created_at", "id")
        ],
        "friendRequests": [
            wire.request_wire(row, _ids(row.player, row.other))
            for row in requests.order_by("created_at", "id")
        ],
        "blocks": [wire.block_wire(row, _ids(row.other)) for row in blocks.order_by("created_at", "id")],
        "friendTags": [wire.tag_wire(tag) for tag in tags.order_by("created_at", "id")],
        "friendsListVisibility": choice.visibility if choice else None,
    }


def erase(change: Change, player: Player) -> None:
    """Each row that goes has its event, under the alias, so that a mirror of the feed stays true."""
    either = Q(player=player) | Q(other=player)
    for side in Friendship.objects.filter(player=player).select_related("player", "other"):
        record_removal(side)
    for request in FriendRequest.objects.filter(either).select_related("player", "other"):
        is_theirs = request.player_id == player.id
        record_request(
            request, EventType.FRIEND_REQUEST_CANCELLED if is_theirs else EventType.FRIEND_REQUEST_DECLINED
        )
    for block in Block.objects.filter(either).select_related("player", "other"):
        record_block(block, EventType.FRIEND_UNBLOCKED)
    for pairs in (Friendship, FriendRequest, Block):
        pairs.objects.filter(either).delete()
    for own in (FriendTag, VisibilityChoice):
        own.objects.filter(player=player).delete()


def _ids(*players: Player) -> wire.ShownIds:
    return {player.id: player.user_id for player in players}
