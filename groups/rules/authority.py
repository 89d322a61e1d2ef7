"""A player's authority in a group: their rank and their permissions."""

import math
from collections.abc import Collection
from datetime import UTC, datetime
from typing import Any

from django.utils.functional import cached_property

from groups.models import Group
from groups.queries.checks import Question, check
from groups.rules.policy import Policy

OWNERS_RANK = math.inf
NO_RANK = -math.inf
_END_OF_TIME = datetime.max.replace(tzinfo=UTC)


def rank_of(group: Group, user_id: str, top_priority: int | None) -> float:
    if user_id == group.owner_user_id:
        return OWNERS_RANK
    return NO_RANK if top_priority is None else top_priority


class Authority:
    """It reads only what it is asked for. Make it under the group's lock."""

    def __init__(self, group: Group, policy: Policy, user_id: str) -> None:
        self.group, self.policy, self.user_id = group, policy, user_id

    def of(self, user_id: str) -> "Authority":
        return Authority(self.group, self.policy, user_id)

    @cached_property
    def member(self) -> Any:
        rows = self.group.members.filter(user_id=self.user_id)
        return rows.only("group", "status", "banned_until", "banned_by").with_top_priority().first()

    @property
    def is_active(self) -> bool:
        return self.member is not None and self.member.is_active

    @property
    def is_owner(self) -> bool:
        return self.user_id == self.group.owner_user_id

    @property
    def rank(self) -> float:
        """A former member keeps theirs, as the roles come back if the server adds them again."""
        return rank_of(self.group, self.user_id, self.member and self.member.top_priority)

    def lacks(self, keys: Collection[str], *, for_good: bool = False) -> list[str]:
        """The permissions that a check denies them now, or, with `for_good`, once all has run out."""
        questions = [Question(self.user_id, self.group.id, key) for key in keys]
        denied = {
            question.permission
            for at in ((None, _END_OF_TIME) if for_good else (None,))
            for question, verdict in zip(
                questions, check(self.group.game_id, questions, inherit=False, at=at), strict=True
            )
            if not verdict["allowed"]
        }
        return sorted(denied)
