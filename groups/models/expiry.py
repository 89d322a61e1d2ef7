"""Role assignments and overrides that run out. From that instant they are gone, swept or not."""

from typing import Any, TypeVar

from django.db import models
from django.db.models import Q

from junjo import clock

M = TypeVar("M", bound=models.Model)


def in_force(at: Any) -> Q:
    """`at` is a time, or an expression for one."""
    return Q(expires_at=None) | Q(expires_at__gt=at)


# The same, for the permission check's statement.
IN_FORCE_SQL = "({row}.expires_at IS NULL OR {row}.expires_at > {at})"


class InForceManager(models.Manager[M]):
    def get_queryset(self) -> models.QuerySet[M]:
        return super().get_queryset().filter(in_force(clock.now()))
