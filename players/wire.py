from datetime import datetime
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
    return wire_of_columns(
        profile.user_id,
        profile.display_name,
        profile.avatar,
        profile.status,
        profile.properties,
        profile.is_online,
        profile.last_seen_at,
    )


def wire_of_columns(
    user_id: str,
    display_name: str | None = None,
    avatar: str | None = None,
    status: str | None = None,
    properties: dict[str, Any] | None = None,
    is_online: bool = False,
    seen_at: datetime | None = None,
) -> ProfileWire:
    """The same without the cost of an instance. With only an id, it is of a player who has no row."""
    if is_online:
        # A connection writes nothing while it lasts. Whole minutes keep two reads in a row alike.
        seen_at = max(clock.now().replace(second=0, microsecond=0), seen_at or clock.EPOCH)
    return {
        "userId": user_id,
        "displayName": display_name,
        "avatar": avatar,
        "status": status,
        "properties": properties or {},
        "online": is_online,
        "lastSeenAt": clock.iso(seen_at),
    }
