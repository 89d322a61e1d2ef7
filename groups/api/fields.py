"""Input fields that several routes share."""

import re
from typing import Any

from junjo.http import fields
from junjo.http.filters import Filter, Filters
from junjo.http.inputs import Body


class PermissionField(fields.Text):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(128, **kwargs)


class Passcode(fields.Text):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(128, min_length=4, required=False, **kwargs)


class Color(fields.Text):
    PATTERN = r"^#[0-9a-fA-F]{6}$"

    def to_internal_value(self, data: str) -> str:
        return data if re.fullmatch(self.PATTERN, data) else fields.refuse("must be like #ff5050")


class UserBody(Body):
    user_id = fields.UserId()


class PermissionBody(Body):
    permission = PermissionField()


class ActorBody(Body):
    optional = True
    actor_user_id = fields.ActorId()


class ExpiryFilters(Filters):
    include_expired = Filter(
        fields.QueryFlag(default=False), using=lambda rows, too: rows if too else rows.unexpired()
    )
