from django.db import models
from django.db.models import F, Q

from groups.models.groups import Group
from junjo.db.fields import ExactTextField


class Relationship(models.Model):
    """How one group regards another. A mutual one is two rows."""

    group = models.ForeignKey(Group, models.CASCADE, related_name="relationships", db_index=False)
    other = models.ForeignKey(Group, models.CASCADE, related_name="incoming_relationships")
    type = ExactTextField()
    since = models.DateTimeField()
    # A player's token cannot change any other.
    set_by_player = models.BooleanField(default=False, db_default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["group", "other"], name="relationship_unique"),
            models.CheckConstraint(condition=~Q(group=F("other")), name="relationship_two_groups"),
        ]
