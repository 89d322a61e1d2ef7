"""This app's part in exporting and erasing a player. Like the rest of both, it covers one game."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypedDict

from django.db import transaction
from django.db.models import Q, QuerySet

from audit.changes import Change
from events.types import EventType
from friends import wire
from friends.models import Block, FriendRequest, Friendship, FriendTag, VisibilityChoice
from friends.services.blocks import record_block
from friends.services.friendships import record_removal
from friends.services.requests import record_request
from games.models import Player
from junjo.db.batches import batches_until_empty, read_in_batches
from junjo.jobs import Steps

BATCH_SIZE = 50


class FriendsExportWire(TypedDict):
    friends: list[wire.ExportedFriendshipWire]
    friendRequests: list[wire.FriendRequestWire]
    blocks: list[wire.BlockWire]
    friendTags: list[wire.FriendTagWire]
    friendsListVisibility: str | None


def export(player: Player | None) -> dict[str, Any]:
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
    oldest_first = partial(read_in_batches, by=("created_at", "id"))
    return {
        "friends": (
            {
                **wire.friendship_wire(side, _ids(side.other)),
                "tagIds": sorted(t.tag_id for t in side.taggings.all()),
            }
            for side in oldest_first(sides)
        ),
        "friendRequests": (
            wire.request_wire(row, _ids(row.player, row.other)) for row in oldest_first(requests)
        ),
        "blocks": (wire.block_wire(row, _ids(row.other)) for row in oldest_first(blocks)),
        "friendTags": map(wire.tag_wire, oldest_first(tags)),
        "friendsListVisibility": choice.visibility if choice else None,
    }


def erase(change: Change, player: Player) -> None:
    VisibilityChoice.objects.filter(player=player).delete()


def erase_rest(player: Player) -> Steps:
    """Each row that goes has its event, under the alias, so that a mirror of the feed stays true."""
    cancelled, declined = EventType.FRIEND_REQUEST_CANCELLED, EventType.FRIEND_REQUEST_DECLINED
    unblock = partial(record_block, event_type=EventType.FRIEND_UNBLOCKED)
    ends: list[tuple[QuerySet[Any], Callable[[Any], None]]] = [
        (Friendship.objects.filter(player=player), record_removal),
        (FriendRequest.objects.filter(player=player), partial(record_request, event_type=cancelled)),
        (FriendRequest.objects.filter(other=player), partial(record_request, event_type=declined)),
        (Block.objects.filter(player=player), unblock),
        (Block.objects.filter(other=player), unblock),
    ]
    for rows, record in ends:
        for batch in batches_until_empty(rows, BATCH_SIZE):
            with transaction.atomic():
                # Every change to a pair takes the locks of both, so this one's is enough.
                list(Player.objects.select_for_update(no_key=True).filter(id=player.id))
                for row in (pairs := list(batch.select_related("player", "other"))):
                    record(row)
                if rows.model is Friendship:
                    Friendship.objects.filter(
                        player__in=[row.other_id for row in pairs], other=player
                    ).delete()
                batch.delete()
            yield None
    for batch in batches_until_empty(FriendTag.objects.filter(player=player)):
        batch.delete()
        yield None


def _ids(*players: Player) -> wire.ShownIds:
    return {player.id: player.user_id for player in players}
