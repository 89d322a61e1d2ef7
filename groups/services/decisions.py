"""Closing a join request, which both deciding on it and entering some other way do."""

from audit.entries.actions import AuditAction
from events.types import EventType
from games.models import Player
from groups.models import JoinRequest, JoinRequestStatus
from groups.services.change import GroupChange
from groups.wire import join_request_wire
from junjo.db.saving import save_fields


def decide(
    change: GroupChange,
    join_request: JoinRequest,
    status: JoinRequestStatus,
    *,
    reason: str | None = None,
    by: Player | None = None,
) -> None:
    save_fields(join_request, status=status.value, reason=reason, decided_at=change.now)
    name, user_id = f"join_request.{status.value}", join_request.player.user_id
    change.audit(AuditAction(name), user_id, by=by, requestId=join_request.id, reason=reason)
    change.emit(EventType(name), userId=user_id, request=join_request_wire(join_request))
