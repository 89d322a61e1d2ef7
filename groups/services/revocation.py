"""Taking back invitations. It is announced but not audited, as the protocol has it."""

from django.db.models import QuerySet

from events.types import EventType
from groups.models import Invitation
from groups.services.change import GroupChange
from groups.wire import invitation_wire
from junjo.tombstones import leave_tombstones


def revoke(change: GroupChange, invitations: QuerySet[Invitation]) -> None:
    """Those of the change's group. A code that is already spent stays, as a record."""
    unused = invitations.filter(group=change.group, used_at=None).order_by("id")
    if revoked := list(unused):
        for invitation in revoked:
            change.emit(EventType.INVITATION_REVOKED, invitation=invitation_wire(invitation))
        leave_tombstones(unused, game="group__game_id", owner="group_id")
        unused.delete()
