from datetime import datetime
from typing import Any, Self

from django.db import models
from django.db.models import OuterRef, Q, Subquery
from django.utils.functional import cached_property

from games.models import Player
from groups.models.roles import RoleAssignment
from junjo import clock
from junjo.db.expiry import in_force, is_in_force
from junjo.db.fields import ExactTextField, Identified, JsonTextField
from junjo.names.folding import fold


class Status(models.TextChoices):
    ACTIVE = "active"
    LEFT = "left"
    KICKED = "kicked"
    BANNED = "banned"
    INVITED = "invited"  # The protocol lets callers filter by it, but no row has it.


# Columns that no response shows, which a page need not read.
UNSHOWN_OF_MEMBER = ("player", "folded_user_id", "returned_at", "left_at", "banned_by", "status_since")


class _HeldRolesField(models.TextField):
    def from_db_value(self, value: str | None, *_: Any) -> dict[str, datetime | None]:
        if not value:
            return {}
        roles = sorted(value.split(",")) if "," in value else [value]
        if "@" not in value:
            return dict.fromkeys(roles)
        held = (role.partition("@") for role in roles)
        return {role_id: clock.from_sql(until) if until else None for role_id, _, until in held}


class _JoinedAssignments(models.Func):
    """Assignments as one text: `role,role@expiry`."""

    function = "STRING_AGG"
    template = "%(function)s(role_id || COALESCE('@' || CAST(expires_at AS text), ''), ',')"
    output_field = _HeldRolesField()

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        return self.as_sql(compiler, connection, function="GROUP_CONCAT", **context)


def _assignments_of_row(at: Any) -> models.QuerySet[RoleAssignment]:
    return RoleAssignment.with_expired.filter(in_force(at or clock.now()), member=OuterRef("pk"))


class MemberQuerySet(models.QuerySet["Member"]):
    def active(self) -> Self:
        return self.filter(status=Status.ACTIVE)

    def in_live_groups(self, game_id: str) -> Self:
        return self.filter(group__game_id=game_id, group__soft_deleted_at=None)

    def of_player(self, game_id: str, user_id: str) -> Self:
        return self.filter(player__game_id=game_id, player__user_id=user_id)

    def search(self, text: str) -> Self:
        return self.filter(folded_user_id__contains=fold(text))

    def with_role_ids(self, at: Any = None) -> Self:
        """Fill in `held_roles`, without a query for each row. `at` stands in for the present."""
        return self.annotate(held_roles=Subquery(_assignments_of_row(at).values(held=_JoinedAssignments())))

    def with_top_priority(self, at: Any = None) -> Any:
        """Add `top_priority`, that of their highest role in force; None if they hold none."""
        priorities = _assignments_of_row(at).order_by("-role__priority").values("role__priority")
        return self.annotate(top_priority=Subquery(priorities[:1]))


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
    # When they last came back. Null while their first stay is their only one.
    returned_at = models.DateTimeField(null=True)
    left_at = models.DateTimeField(null=True)
    # The number of the group's event by which they last became active, or ceased to be.
    status_since = models.BigIntegerField(null=True)
    banned_until = models.DateTimeField(null=True)
    # Set only if the ban was made by acting as a player. Any other is the server's.
    banned_by = models.ForeignKey(Player, models.SET_NULL, null=True, related_name="+", db_index=False)
    version = models.BigIntegerField(default=1, db_default=1)

    objects = MemberQuerySet.as_manager()

    bulky_field = "metadata"

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["group", "user_id"], name="member_unique_in_group"),
            models.CheckConstraint(condition=Q(status__in=Status.values), name="member_status"),
        ]
        indexes = [
            models.Index(fields=["group", "joined_at", "id"], name="member_newest"),
            models.Index(fields=["banned_by"], name="member_banned_by", condition=Q(banned_by__isnull=False)),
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
        return self.status == Status.BANNED and is_in_force(self.banned_until, moment)

    @cached_property
    def held_roles(self) -> dict[str, datetime | None]:
        """When each role in force runs out, by its id. Services keep it current."""
        return dict(self.assignments.order_by("role_id").values_list("role_id", "expires_at"))

    @property
    def role_ids(self) -> list[str]:
        return list(self.held_roles)


class DeletedMembership(models.Model):
    """A player was active in a group when it was deleted for good. It lasts as long as the event does."""

    player = models.ForeignKey(Player, models.CASCADE, related_name="+", db_index=False)
    group_id = ExactTextField()
    status_since = models.BigIntegerField(null=True)
    created_at = models.DateTimeField(default=clock.now, db_index=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["player", "group_id"], name="deleted_membership_unique")
        ]
