from django.db import models
from django.db.models import F, Q

from groups.models.groups import Group
from junjo.db.expiry import InForceManager
from junjo.db.fields import ExactTextField, JsonTextField


class Relationship(models.Model):
    """How one group regards another. A mutual one is two rows."""

    group = models.ForeignKey(Group, models.CASCADE, related_name="relationships", db_index=False)
    other = models.ForeignKey(Group, models.CASCADE, related_name="incoming_relationships")
    type = ExactTextField()
    since = models.DateTimeField()
    # A player's token cannot change any other.
    set_by_player = models.BooleanField(default=False, db_default=False)
    # Made by accepting a proposal, so that it holds and ends for both groups together.
    agreed = models.BooleanField(default=False, db_default=False)
    metadata = JsonTextField(null=True)
    expires_at = models.DateTimeField(null=True)

    objects = InForceManager["Relationship"]()
    with_expired = models.Manager["Relationship"]()

    class Meta:
        indexes = [
            models.Index(fields=["other", "group"], name="relationship_incoming"),
            models.Index(
                fields=["expires_at"], name="relationship_expiry", condition=Q(expires_at__isnull=False)
            ),
        ]
        constraints = [
            models.UniqueConstraint(fields=["group", "other"], name="relationship_unique"),
            models.CheckConstraint(condition=~Q(group=F("other")), name="relationship_two_groups"),
        ]
