"""Rows that run out: roles, overrides, bans, keys. From that instant they are gone, swept or not.

The one rule has three spellings, for a queryset, for SQL and for a row in hand.
"""

from datetime import datetime
from typing import Any, TypeVar

from django.db import models
from django.db.models import Q

from junjo import clock

M = TypeVar("M", bound=models.Model)


def in_force(at: Any, field: str = "expires_at") -> Q:
    """`at` is a time, or an expression for one."""
    return Q(**{field: None}) | Q(**{f"{field}__gt": at})


def in_force_sql(column: str, at: str) -> str:
    return f"({column} IS NULL OR {column} > {at})"


def is_in_force(expires_at: datetime | None, at: datetime) -> bool:
    return expires_at is None or expires_at > at


class InForceManager(models.Manager[M]):
    def get_queryset(self) -> models.QuerySet[M]:
        return super().get_queryset().filter(in_force(clock.now()))
