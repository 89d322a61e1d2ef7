"""What must outlast the audit entries that retention prunes."""

from django.db.models import QuerySet

from audit.entries.actions import AuditAction
from audit.models import AuditEntry
from groups.models import Invitation
from junjo.db.batches import batches_until_empty, read_in_batches
from junjo.jobs import Steps


def expire_invitations_to_deleted_roles(old: QuerySet[AuditEntry]) -> Steps:
    """Only the log says that their role was deleted, so without it they would look usable again."""
    for entry in read_in_batches(old.filter(action=AuditAction.ROLE_DELETED), ["created_at", "id"]):
        stranded = Invitation.objects.filter(group_id=entry.group_id, role_id=entry.target_id)
        for batch in batches_until_empty(stranded.unused().unexpired()):
            batch.update(expires_at=entry.created_at)
            yield None
        yield None
