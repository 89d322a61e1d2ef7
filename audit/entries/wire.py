from typing import Any, TypedDict

from audit.models import AuditEntry
from junjo.clock import iso
from junjo.http.wire import Time


class AuditEntryWire(TypedDict):
    id: str
    groupId: str | None
    actorUserId: str | None
    action: str
    targetId: str | None
    payload: dict[str, Any]
    createdAt: Time


def audit_entry_wire(entry: AuditEntry, *, with_code: bool = True) -> AuditEntryWire:
    hide_code = not with_code and "code" in entry.payload
    return {
        "id": entry.id,
        "groupId": entry.group_id,
        "actorUserId": entry.actor_user_id,
        "action": entry.action,
        "targetId": entry.target_id,
        "payload": entry.payload | {"code": None} if hide_code else entry.payload,
        "createdAt": iso(entry.created_at),
    }
