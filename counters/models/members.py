from django.db import models

from games.models import Game
from groups.models import Group, Member
from junjo.db.fields import ExactTextField


class MemberCounter(models.Model):
    """A number that a member keeps in one period, such as what they have donated this week."""

    member = models.ForeignKey(Member, models.CASCADE, related_name="counters", db_index=False)
    # The member's group and game again, so that a ranking, and a period that is dropped, are index ranges.
    group = models.ForeignKey(Group, models.CASCADE, related_name="+", db_index=False)
    game = models.ForeignKey(Game, models.CASCADE, related_name="+", db_index=False)
    name = ExactTextField()
    period = models.PositiveIntegerField()
    value = models.PositiveBigIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["member", "name", "period"], name="member_counter_unique_name")
        ]
        indexes = [
            models.Index(
                fields=["group", "name", "period", "-value", "member"], name="member_counter_ranking"
            ),
            models.Index(fields=["game", "name", "period"], name="member_counter_of_period"),
        ]
