from typing import Any, ClassVar

from django.contrib.auth.models import AbstractUser, UserManager
from django.db import models


class OperatorRole(models.TextChoices):
    """In rising order: each may do all that those before it may."""

    VIEWER = "viewer"
    MODERATOR = "moderator"
    OWNER = "owner"


class OperatorManager(UserManager["Operator"]):
    use_in_migrations = False

    def create_superuser(self, *args: Any, **fields: Any) -> "Operator":
        """Django's `createsuperuser` makes an owner."""
        return super().create_superuser(*args, **{**fields, "role": OperatorRole.OWNER})


class Operator(AbstractUser):
    """Someone who signs in to run the deployment."""

    role = models.CharField(max_length=16, choices=OperatorRole, default=OperatorRole.VIEWER)

    objects: ClassVar[OperatorManager] = OperatorManager()

    class Meta:
        verbose_name = "operator"

    def has_role(self, needed: OperatorRole) -> bool:
        ranks = OperatorRole.values
        return self.is_active and ranks.index(self.role) >= ranks.index(needed)
