"""What several players may read of one group, asked once for them all. The shapes are those of a read."""

from collections.abc import Collection

from django.utils.functional import cached_property

from games.viewer import Viewer
from groups.access.rights import ReadRights
from groups.access.shapes import Sight
from groups.access.visibility import is_seen_by
from groups.models import DeletedGroup, Group
from groups.queries.checks import Question, verdicts_for
from groups.queries.stays import Stay, stays_in
from groups.rules.policy import Policy, Right, find_policy
from junjo.db.prepared import Param, Prepared

_GROUP = Prepared(Group.with_gone.filter(id=Param("group")).defer("metadata"))
_DELETED_KIND = Prepared(DeletedGroup.objects.filter(id=Param("group")).values_list("kind"))


class Crowd:
    """It reads each thing when it is first asked for, and then keeps it. Make one for each delivery."""

    def __init__(self, game_id: str, group_id: str, user_ids: Collection[str]) -> None:
        self.game_id, self.group_id, self.user_ids = game_id, group_id, user_ids
        self._allowed: dict[str, frozenset[str]] = {}
        self._known_to_all: dict[str, bool] = {}
        self._sights: dict[str, Sight] = {}

    @cached_property
    def group(self) -> Group | None:
        return _GROUP.first(group=self.group_id)

    @cached_property
    def policy(self) -> Policy:
        kind = self.group.kind if self.group else _DELETED_KIND.value(group=self.group_id)
        return (None if kind is None else find_policy(self.game_id, kind)) or Policy()

    @property
    def is_deleted(self) -> bool:
        return self.group is None or self.group.soft_deleted_at is not None

    @property
    def is_gone(self) -> bool:
        return self.group is None or self.group.is_gone

    @cached_property
    def stays(self) -> dict[str, Stay]:
        return stays_in(self.game_id, self.group_id, self.user_ids, is_gone=self.is_gone)

    @cached_property
    def active(self) -> frozenset[str]:
        return frozenset(user_id for user_id, stay in self.stays.items() if stay.is_active)

    def allowed(self, permission: str) -> frozenset[str]:
        """The active members for whom a check says yes."""
        if permission not in self._allowed:
            questions = [Question(user_id, self.group_id, permission) for user_id in self.active]
            verdicts = verdicts_for(self.game_id, questions, inherit=False) if questions else []
            self._allowed[permission] = frozenset(
                question.user_id
                for question, verdict in zip(questions, verdicts, strict=True)
                if verdict and verdict["allowed"]
            )
        return self._allowed[permission]

    def holding(self, right: Right) -> frozenset[str]:
        return self.allowed(self.policy.key_of(right))

    def is_known_to_all(self, group_id: str) -> bool:
        """Whether any group exists even for a player who has nothing to do with it."""
        if group_id not in self._known_to_all:
            self._known_to_all[group_id] = is_seen_by(Viewer.player(self.game_id, ""), group_id)
        return self._known_to_all[group_id]

    def sight(self, user_id: str) -> Sight:
        if user_id not in self._sights:
            self._sights[user_id] = _SightInCrowd(Viewer.player(self.game_id, user_id), self)
        return self._sights[user_id]


class _SightInCrowd(Sight):
    def __init__(self, viewer: Viewer, crowd: Crowd) -> None:
        super().__init__(viewer)
        self._crowd = crowd

    def group_id(self, group_id: str | None) -> str | None:
        return group_id if group_id and self._crowd.is_known_to_all(group_id) else super().group_id(group_id)

    def _rights_in(self, group_id: str) -> ReadRights | None:
        if group_id == self._crowd.group_id and self._crowd.group:
            return _RightsInCrowd(self.viewer, self._crowd.group, self._crowd)
        return super()._rights_in(group_id)


class _RightsInCrowd(ReadRights):
    def __init__(self, viewer: Viewer, group: Group, crowd: Crowd) -> None:
        super().__init__(viewer, group)
        self._crowd = crowd

    @property
    def is_insider(self) -> bool:
        return self.viewer.user_id in self._crowd.active

    def holds(self, right: Right) -> bool:
        return self.viewer.user_id in self._crowd.holding(right)

    def could_invite(self, role_id: str | None) -> bool:
        return self.holds(Right.INVITE) and (role_id is None or super().could_invite(role_id))
