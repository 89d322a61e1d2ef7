"""What a player is shown of this app's wires."""

from typing import Any

from games.viewer import Allowed, Viewer, nested

REQUEST = Allowed("id", "gameId", "actorJunjoUserId", "targetJunjoUserId", "createdAt", "profile")
FRIENDSHIP = Allowed("id", "gameId", "junjoUserId", "since", "profile")
BLOCK = Allowed("id", "gameId", "junjoUserId", "blockedAt", "profile")
TAG = Allowed("id", "gameId", "junjoUserId", "name", "color", "createdAt")
TAGGED_FRIEND = Allowed("friendJunjoUserId", "tagIds")
VISIBILITY = Allowed("gameId", "junjoUserId", "friendsListVisibility", "allowed", "updatedAt")
SUGGESTION = Allowed("junjoUserId", "mutualCount", "sampleMutualJunjoUserIds", "profile")
PAIR_STATE = Allowed("state", "since")

requests = nested(Allowed("nextCursor"), inbound=REQUEST, outbound=REQUEST)
sent_request = nested(Allowed("status"), request=REQUEST, friendship=FRIENDSHIP)


def pair_state(viewer: Viewer, wire: Any) -> Any:
    """A player is never told that they have been blocked."""
    if viewer.is_player and wire["state"] == "blocked_by_them":
        return {"state": "none", "since": None}
    return PAIR_STATE(viewer, wire)
