from django.db import models

from games.models import Player
from groups.models.groups import Group
from junjo.db.fields import ExactTextField, Identified


class JoinRequestStatus(models.TextChoices):
    PENDING = "pending"
    APPROVED = "approved"
    REJECTED = "rejected"
    WITHDRAWN = "withdrawn"


class JoinRequest(Identified):
    group = models.ForeignKey(Group, models.CASCADE, related_name="join_requests", db_index=False)
    player = models.ForeignKey(Player, models.PROTECT, related_name="join_requests")
    message = models.TextField(null=True)
    status = ExactTextField(choices=JoinRequestStatus, default=JoinRequestStatus.PENDING)
    reason = models.TextField(null=True)
    created_at = models.DateTimeField()
    decided_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["group", "player"],
                condition=models.Q(status=JoinRequestStatus.PENDING),
                name="join_request_one_pending",
            )
        ]
        indexes = [models.Index(fields=["group", "created_at", "id"], name="join_request_newest")]
