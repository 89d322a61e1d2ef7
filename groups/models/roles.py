from typing import Self

from django.db import models

from junjo.db.expiry import InForceManager
from junjo.db.fields import ExactTextField, Identified


class RoleQuerySet(models.QuerySet["Role"]):
    def ranked(self) -> Self:
        return self.order_by("-priority", "-id")


class Role(Identified):
    group = models.ForeignKey("Group", models.CASCADE, related_name="roles", db_index=False)
    # That of the policy's template from which it was made.
    key = ExactTextField(null=True)
    name = ExactTextField()
    priority = models.IntegerField()
    color = models.TextField(null=True)
    # Only a label. The role that newcomers get is the group's `default_role_id`.
    is_default = models.BooleanField(default=False)
    created_at = models.DateTimeField()

    objects = RoleQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["group", "name"], name="role_unique_name")]

    def __str__(self) -> str:
        return self.name

    @property
    def permissions(self) -> list[str]:
        return sorted(grant.permission for grant in self.grants.all())


class RoleAssignment(models.Model):
    member = models.ForeignKey("Member", models.CASCADE, related_name="assignments", db_index=False)
    role = models.ForeignKey(Role, models.CASCADE, related_name="assignments")
    expires_at = models.DateTimeField(null=True)

    objects = InForceManager["RoleAssignment"]()
    with_expired = models.Manager["RoleAssignment"]()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["member", "role"], name="assignment_unique")]
        indexes = [
            # All that checks and rosters need, so that they never read the table.
            models.Index(fields=["member", "role", "expires_at"], name="assignment_of_member"),
            models.Index(
                fields=["expires_at"],
                name="assignment_expiring",
                condition=models.Q(expires_at__isnull=False),
            ),
        ]
