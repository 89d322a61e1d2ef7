from typing import Any, TypedDict

from audit.models import AuditEntry
from games.actors import ActorType
from junjo.clock import iso
from junjo.http.wire import Time


class ActorWire(TypedDict):
    type: ActorType
    name: str | None


class AuditEntryWire(TypedDict):
    id: str
    groupId: str | None
    actorUserId: str | None
    actor: ActorWire | None
    action: str
    targetId: str | None
    payload: dict[str, Any]
    createdAt: Time


def audit_entry_wire(
    entry: AuditEntry, *, with_code: bool = True, with_operator: bool = True
) -> AuditEntryWire:
    hide_code = not with_code and "code" in entry.payload
    return {
        "id": entry.id,
        "groupId": entry.group_id,
        "actorUserId": entry.actor_user_id,
        "actor": actor_wire(entry.actor_type, entry.actor_name, with_operator=with_operator),
        "action": entry.action,
        "targetId": entry.target_id,
        "payload": entry.payload | {"code": None} if hide_code else entry.payload,
        "createdAt": iso(entry.created_at),
    }


def actor_wire(actor_type: Any, name: str | None, *, with_operator: bool) -> ActorWire | None:
    """A game's key is not told operators' names, since games show this log to players."""
    if actor_type is None:
        return None
    return {"type": actor_type, "name": name if with_operator or actor_type != ActorType.OPERATOR else None}
