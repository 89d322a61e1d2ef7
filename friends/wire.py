"""Responses. As the protocol has it, every `...JunjoUserId` here is the game's own id for the player."""

from collections.abc import Mapping
from typing import Literal, NotRequired, TypedDict

from friends.models import Block, FriendRequest, Friendship, FriendTag
from friends.queries.pairs import State
from friends.queries.suggestions import Suggestion
from junjo.clock import iso
from junjo.http.wire import Time
from players.wire import ProfileWire

# From `Scope.shown_ids`.
ShownIds = Mapping[str, str]


class FriendRequestWire(TypedDict):
    id: str
    gameId: str
    actorJunjoUserId: str
    targetJunjoUserId: str
    createdAt: Time
    profile: NotRequired[ProfileWire | None]


def request_wire(request: FriendRequest, shown: ShownIds) -> FriendRequestWire:
    return {
        "id": request.id,
        "gameId": request.other.game_id,
        "actorJunjoUserId": shown[request.player_id],
        "targetJunjoUserId": shown[request.other_id],
        "createdAt": iso(request.created_at),
    }


class FriendRequestsWire(TypedDict):
    inbound: list[FriendRequestWire]
    outbound: list[FriendRequestWire]
    nextCursor: str | None


class FriendshipWire(TypedDict):
    id: str
    gameId: str
    junjoUserId: str
    since: Time
    profile: NotRequired[ProfileWire | None]


def friendship_wire(side: Friendship, shown: ShownIds) -> FriendshipWire:
    return friend_wire(side, side.other.game_id, shown[side.other_id])


def friend_wire(side: Friendship, game_id: str, shown_id: str) -> FriendshipWire:
    """For a caller who has not read the other player's row."""
    return {"id": side.id, "gameId": game_id, "junjoUserId": shown_id, "since": iso(side.created_at)}


class SentFriendRequestWire(TypedDict):
    status: Literal["pending", "auto-accepted"]
    request: NotRequired[FriendRequestWire]
    friendship: NotRequired[FriendshipWire]


class FriendStandingWire(TypedDict):
    state: State
    since: Time | None


class BlockWire(TypedDict):
    id: str
    gameId: str
    junjoUserId: str
    blockedAt: Time
    profile: NotRequired[ProfileWire | None]


def block_wire(block: Block, shown: ShownIds) -> BlockWire:
    return {
        "id": block.id,
        "gameId": block.other.game_id,
        "junjoUserId": shown[block.other_id],
        "blockedAt": iso(block.created_at),
    }


class FriendTagWire(TypedDict):
    id: str
    gameId: str
    junjoUserId: str
    name: str
    color: str | None
    createdAt: Time


def tag_wire(tag: FriendTag) -> FriendTagWire:
    return {
        "id": tag.id,
        "gameId": tag.player.game_id,
        "junjoUserId": tag.player.user_id,
        "name": tag.name,
        "color": tag.color,
        "createdAt": iso(tag.created_at),
    }


class TaggedFriendWire(TypedDict):
    friendJunjoUserId: str
    tagIds: list[str]


class ExportedFriendshipWire(FriendshipWire):
    tagIds: list[str]


class FriendsVisibilityWire(TypedDict):
    gameId: str
    junjoUserId: str
    friendsListVisibility: str
    allowed: list[str]
    updatedAt: Time | None


class FriendSuggestionWire(TypedDict):
    junjoUserId: str
    mutualCount: int
    sampleMutualJunjoUserIds: list[str]
    profile: NotRequired[ProfileWire | None]


def suggestion_wire(suggestion: Suggestion, shown: ShownIds) -> FriendSuggestionWire:
    return {
        "junjoUserId": shown[suggestion.player.id],
        "mutualCount": suggestion.mutual_count,
        "sampleMutualJunjoUserIds": [shown[mutual.id] for mutual in suggestion.sample],
    }
