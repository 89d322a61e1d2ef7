from typing import Any, TypedDict

from junjo import clock
from junjo.http.wire import Time
from players.models import Profile


class ProfileWire(TypedDict):
    userId: str
    displayName: str | None
    avatar: str | None
    status: str | None
    properties: dict[str, Any]
    online: bool | None
    lastSeenAt: Time | None


def profile_wire(profile: Profile) -> ProfileWire:
    """As the server sees it."""
    seen_at = profile.last_seen_at
    if profile.is_online:
        # A connection writes nothing while it lasts. Whole minutes keep two reads in a row alike.
        seen_at = max(clock.now().replace(second=0, microsecond=0), seen_at or clock.EPOCH)
    return {
        "userId": profile.user_id,
        "displayName": profile.display_name,
        "avatar": profile.avatar,
        "status": profile.status,
        "properties": profile.properties,
        "online": profile.is_online,
        "lastSeenAt": clock.iso(seen_at),
    }


def empty_profile_wire(user_id: str) -> ProfileWire:
    """The same for a player who has no row, without the cost of an instance."""
    return {
        "userId": user_id,
        "displayName": None,
        "avatar": None,
        "status": None,
        "properties": {},
        "online": False,
        "lastSeenAt": None,
    }
