from django.db import models

from games.models import Game, Player
from junjo.db.fields import ExactTextField, JsonTextField


class KindPolicy(models.Model):
    """The rules that a game has set for one kind of group. `groups.rules.policy` reads them."""

    game = models.ForeignKey(Game, models.CASCADE, related_name="kind_policies", db_index=False)
    kind = ExactTextField()
    rules = JsonTextField()
    # Whether the rules have `clients`, as a column by which lists can filter.
    has_clients = models.BooleanField(default=False, db_default=False)
    # The types of the rules' `properties` by name, as a column that is read with each group.
    property_types = JsonTextField(null=True)
    updated_at = models.DateTimeField()

    class Meta:
        verbose_name_plural = "kind policies"
        constraints = [models.UniqueConstraint(fields=["game", "kind"], name="policy_unique_kind")]

    def __str__(self) -> str:
        return self.kind


class AppliedPolicy(models.Model):
    """The policy's roles as they last reached a group. What differs from them is the group's own doing."""

    group = models.OneToOneField("Group", models.CASCADE, primary_key=True, related_name="applied_policy")
    roles = JsonTextField()


class Departure(models.Model):
    """When a player last left a group of a kind that has a cooldown. It outlives the group."""

    player = models.ForeignKey(Player, models.CASCADE, related_name="departures", db_index=False)
    kind = ExactTextField()
    left_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["player", "kind"], name="departure_unique_kind")]
