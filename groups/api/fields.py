"""Input fields that several routes share."""

import re
from typing import Any

from junjo.http import fields
from junjo.http.filters import Filter, Filters
from junjo.http.inputs import Body

LEAVE_OTHERS = "Leave the player's other groups of this kind in the same step."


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


class ActorBody(Body):
    actor_user_id = fields.ActorId()


class OptionalActorBody(ActorBody):
    optional = True


class UserBody(Body):
    user_id = fields.UserId()


class SelfBody(ActorBody):
    """For a write that players make for themselves."""

    user_id = fields.UserId(help_text="With `X-Junjo-Act-As` it can be left out.")


class EntryBody(SelfBody):
    leave_others = fields.Flag(required=False, help_text=LEAVE_OTHERS)


class PermissionBody(Body):
    permission = PermissionField()


class VersionedBody(ActorBody):
    needs_a_field = True

    if_version = fields.Integer(
        0, fields.MAX_EXACT_NUMBER, required=False, help_text="Change it only if this is still its `version`."
    )


class ExpiryFilters(Filters):
    include_expired = Filter(
        fields.QueryFlag(default=False), using=lambda rows, too: rows if too else rows.unexpired()
    )
