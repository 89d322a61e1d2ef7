from typing import Annotated, Any, TypedDict

from audit.models import Operation, OperationStatus
from junjo.clock import iso
from junjo.http.wire import Time


class OperationWire(TypedDict):
    id: str
    action: str
    actor: str
    targetType: str
    targetName: str
    details: dict[str, Any] | None
    status: Annotated[str, OperationStatus]
    errorMessage: str | None
    timestamp: Time
    gameId: str | None
    reportedBy: str | None


def operation_wire(entry: Operation) -> OperationWire:
    return {
        "id": entry.id,
        "action": entry.action,
        "actor": entry.actor,
        "targetType": entry.target_type,
        "targetName": entry.target_name,
        "details": entry.details,
        "status": entry.status,
        "errorMessage": entry.error_message,
        "timestamp": iso(entry.timestamp),
        "gameId": entry.game_id,
        "reportedBy": entry.reported_by,
    }
