from typing import Any, TypedDict

from audit.models import AuditEntry
from events.wire import ActorWire as ActorWire
from games.actors import ActorType
from games.viewer import Viewer
from junjo.clock import iso
from junjo.http.wire import Time

_UNNAMED_TO_SERVERS = frozenset([ActorType.OPERATOR])
_UNNAMED_TO_PLAYERS = _UNNAMED_TO_SERVERS | {ActorType.KEY}


class AuditEntryWire(TypedDict):
    id: str
    groupId: str | None
    actorUserId: str | None
    actor: ActorWire | None
    action: str
    targetId: str | None
    payload: dict[str, Any]
    createdAt: Time


def audit_entry_wire(entry: AuditEntry) -> AuditEntryWire:
    """The whole entry, as an operator sees it."""
    actor: Any = entry.actor_type and {"type": entry.actor_type, "name": entry.actor_name}
    return {
        "id": entry.id,
        "groupId": entry.group_id,
        "actorUserId": entry.actor_user_id,
        "actor": actor,
        "action": entry.action,
        "targetId": entry.target_id,
        "payload": entry.payload,
        "createdAt": iso(entry.created_at),
    }


def shown_entry(viewer: Viewer, wire: Any) -> Any:
    """Without the code and the name that the viewer may not see. `groups.access` hides more from a player."""
    if "code" in wire["payload"] and not viewer.sees_secrets:
        wire = wire | {"payload": wire["payload"] | {"code": None}}
    if (actor := shown_actor(viewer, wire["actor"])) is not wire["actor"]:
        wire = wire | {"actor": actor}
    return wire


def shown_actor(viewer: Viewer, actor: ActorWire | None) -> ActorWire | None:
    if actor is None or viewer.sees_operators:
        return actor
    unnamed = _UNNAMED_TO_PLAYERS if viewer.is_player else _UNNAMED_TO_SERVERS
    return {"type": actor["type"], "name": None} if actor["type"] in unnamed else actor
