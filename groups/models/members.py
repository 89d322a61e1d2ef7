from datetime import datetime
from functools import cached_property
from typing import Self

from django.db import models
from django.db.models import OuterRef, Q

from games.models import Player
from groups.models.roles import RoleAssignment
from junjo.db.fields import ExactTextField, Identified, JsonTextField, ListOf
from junjo.text import fold


class Status(models.TextChoices):
    ACTIVE = "active"
    LEFT = "left"
    KICKED = "kicked"
    BANNED = "banned"
    INVITED = "invited"  # The protocol lets callers filter by it, but no row has it.


class MemberQuerySet(models.QuerySet["Member"]):
    def active(self) -> Self:
        return self.filter(status=Status.ACTIVE)

    def in_live_groups(self, game_id: str) -> Self:
        return self.filter(group__game_id=game_id, group__soft_deleted_at=None)

    def of_player(self, game_id: str, user_id: str) -> Self:
        return self.filter(player__game_id=game_id, player__user_id=user_id)

    def search(self, text: str) -> Self:
        return self.filter(folded_user_id__contains=fold(text))

    def with_role_ids(self) -> Self:
        return self.annotate(role_ids=ListOf(RoleAssignment.objects.filter(member=OuterRef("pk")), "role_id"))


class Member(Identified):
    """A player's one row in a group, kept when they leave and reused when they return."""

    group = models.ForeignKey("Group", models.CASCADE, related_name="members", db_index=False)
    player = models.ForeignKey(Player, models.PROTECT, related_name="memberships")
    # The player's id again, so that permission checks and rosters need no join.
    user_id = ExactTextField()
    folded_user_id = ExactTextField()
    status = ExactTextField(choices=Status)
    metadata = JsonTextField(default=dict)
    notes_public = models.TextField(null=True)
    notes_private = models.TextField(null=True)
    # How they last came in, if by invitation. Plain text, since an invitation can be revoked.
    invitation_id = ExactTextField(null=True)
    joined_at = models.DateTimeField()
    left_at = models.DateTimeField(null=True)
    banned_until = models.DateTimeField(null=True)

    objects = MemberQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["group", "user_id"], name="member_unique_in_group"),
            models.CheckConstraint(condition=Q(status__in=Status.values), name="member_status"),
        ]
        indexes = [
            models.Index(fields=["group", "joined_at", "id"], name="member_newest"),
            # All that the reports need to know of those who left, so that they never read the table.
            models.Index(
                fields=["group", "left_at", "joined_at", "status", "id"],
                name="member_departed",
                condition=Q(left_at__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return self.user_id

    @property
    def is_active(self) -> bool:
        return self.status == Status.ACTIVE

    def is_banned_at(self, moment: datetime) -> bool:
        return self.status == Status.BANNED and (self.banned_until is None or self.banned_until > moment)

    @cached_property
    def role_ids(self) -> list[str]:
        """`with_role_ids()` fills this in without a query for each row. Services keep it current."""
        return sorted(self.assignments.values_list("role_id", flat=True))
