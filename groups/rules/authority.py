"""A player's authority in a group: their rank and their permissions."""

import math
from collections.abc import Collection
from datetime import datetime
from typing import Any

from django.utils.functional import cached_property

from groups.models import Group, Member
from groups.queries.checks import Question, check, not_held_permanently
from groups.rules.policy import Policy
from junjo.db.prepared import NOW, Param, Prepared

OWNERS_RANK = math.inf
NO_RANK = -math.inf

_MEMBER = Prepared(
    Member.objects.filter(group_id=Param("group"), user_id=Param("user"))
    .only("group", "status", "banned_until", "banned_by")
    .with_top_priority(at=NOW)
)


def rank_of(group: Group, user_id: str, top_priority: int | None) -> float:
    if user_id == group.owner_user_id:
        return OWNERS_RANK
    return NO_RANK if top_priority is None else top_priority


class Authority:
    """It reads only what it is asked for, and once. Make it under the group's lock."""

    def __init__(self, group: Group, policy: Policy, user_id: str) -> None:
        self.group, self.policy, self.user_id = group, policy, user_id
        self._others: dict[str, Authority] = {}
        self._verdicts: dict[str, bool] = {}

    def of(self, user_id: str) -> "Authority":
        return self._others.setdefault(user_id, Authority(self.group, self.policy, user_id))

    @cached_property
    def member(self) -> Any:
        if member := _MEMBER.first(group=self.group.id, user=self.user_id):
            member.group = self.group
        return member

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

    def rank_until(self, moment: datetime | None) -> float:
        """The rank that they hold at least until then, or with None permanently."""
        if self.is_owner or self.member is None:
            return self.rank
        return max(
            (priority for priority, end in self._ranks if end is None or (moment and end >= moment)),
            default=NO_RANK,
        )

    @cached_property
    def _ranks(self) -> list[tuple[int, datetime | None]]:
        return list(self.member.assignments.values_list("role__priority", "expires_at"))

    def lacks(self, keys: Collection[str], *, for_good: bool = False) -> list[str]:
        """Those of the keys that a check denies them: now, and if `for_good` once all has run out too."""
        if for_good:
            return sorted(not_held_permanently(self.member, keys, is_owner=self.is_owner))
        if unknown := [key for key in keys if key not in self._verdicts]:
            questions = [Question(self.user_id, self.group.id, key) for key in unknown]
            verdicts = check(self.group.game_id, questions, inherit=False)
            self._verdicts.update(zip(unknown, (verdict["allowed"] for verdict in verdicts), strict=True))
        return sorted(key for key in keys if not self._verdicts[key])
