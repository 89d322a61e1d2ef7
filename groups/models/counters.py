from django.db import models

from games.models import Game
from groups.models.groups import Group
from junjo.db.fields import ExactTextField

# A counter that has never been reset is still in it.
FIRST_PERIOD = 1


class Counter(models.Model):
    """A number that a group keeps, such as its experience or its gold. The app `counters` has the rules."""

    group = models.ForeignKey(Group, models.CASCADE, related_name="counters", db_index=False)
    # The group's game and kind again, so that a ranking is read in order from an index.
    game = models.ForeignKey(Game, models.CASCADE, related_name="+", db_index=False)
    kind = ExactTextField()
    name = ExactTextField()
    period = models.PositiveIntegerField(default=FIRST_PERIOD, db_default=FIRST_PERIOD)
    value = models.PositiveBigIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["group", "name", "period"], name="counter_unique_name")
        ]
        indexes = [
            models.Index(fields=["game", "name", "period", "-value", "group"], name="counter_ranking"),
            models.Index(
                fields=["game", "name", "period", "kind", "-value", "group"], name="counter_ranking_of_kind"
            ),
        ]
