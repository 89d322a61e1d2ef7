from django.db import models
from django.db.models import Q

from games.models import Player
from groups.models.groups import Group
from junjo.db.fields import ExactTextField, Identified, JsonTextField


class ProposalStatus(models.TextChoices):
    PENDING = "pending"
    ACCEPTED = "accepted"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"
    LAPSED = "lapsed"


class Link(models.TextChoices):
    """What the receiver would become to the sender."""

    PARENT = "parent"
    CHILD = "child"


class Proposal(Identified):
    """One group's offer to another: of a relationship both ways, or of a place in the tree."""

    from_group = models.ForeignKey(Group, models.CASCADE, related_name="sent_proposals", db_index=False)
    to_group = models.ForeignKey(Group, models.CASCADE, related_name="received_proposals", db_index=False)
    type = ExactTextField(null=True)
    link = ExactTextField(choices=Link, null=True)
    metadata = JsonTextField(default=dict)
    # As the caller spelt it, such as "7d". It counts from the acceptance.
    lasts_for = ExactTextField(null=True)
    # A pending one may have lapsed since it was stored: ask `groups.rules.proposals.status_of`.
    status = ExactTextField(choices=ProposalStatus, default=ProposalStatus.PENDING.value)
    # Set only if it was made by acting as a player, and `by_client` if with that player's token.
    created_by = models.ForeignKey(Player, models.PROTECT, null=True, related_name="+")
    by_client = models.BooleanField(default=False)
    created_at = models.DateTimeField()
    expires_at = models.DateTimeField(db_index=True)
    decided_at = models.DateTimeField(null=True)

    bulky_field = "metadata"

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(type__isnull=True, link__isnull=False) | Q(type__isnull=False, link__isnull=True),
                name="proposal_type_or_link",
            )
        ]
        indexes = [
            models.Index(fields=["from_group", "created_at", "id"], name="proposal_sent"),
            models.Index(fields=["to_group", "created_at", "id"], name="proposal_received"),
        ]

    @property
    def child_and_parent(self) -> tuple[Group, Group]:
        pair = self.from_group, self.to_group
        return pair if self.link == Link.PARENT else pair[::-1]
