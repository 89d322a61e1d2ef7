"""What a viewer may read inside one group. It asks the database only about a player, and only once."""

from django.utils.functional import cached_property

from games.viewer import Viewer
from groups.models import Group
from groups.rules import needs
from groups.rules.attempts import Attempt, Write
from groups.rules.authority import Authority
from groups.rules.policy import Policy, Right, find_policy
from groups.rules.table import denials_of


class ReadRights:
    def __init__(self, viewer: Viewer, group: Group) -> None:
        self.viewer, self.group = viewer, group
        self._may_invite: dict[str | None, bool] = {}

    @cached_property
    def _authority(self) -> Authority:
        policy = find_policy(self.group.game_id, self.group.kind) or Policy()
        return Authority(self.group, policy, str(self.viewer.user_id))

    @property
    def is_insider(self) -> bool:
        return not self.viewer.is_player or self._authority.is_active

    def holds(self, right: Right) -> bool:
        return next(self._denials(right), None) is None

    def require(self, right: Right) -> None:
        for denial in self._denials(right):
            raise denial

    def could_invite(self, role_id: str | None) -> bool:
        """Whether the player could make an invitation to this role themselves."""
        if role_id not in self._may_invite:
            denials = denials_of(self._authority, Attempt(Write.INVITE, role_id=role_id))
            self._may_invite[role_id] = next(denials, None) is None
        return self._may_invite[role_id]

    def _denials(self, right: Right) -> needs.Denials:
        if self.viewer.is_player:
            # The same need as a write's. It looks at nothing in the attempt.
            yield from needs.holds(right)(self._authority, Attempt(Write.EDIT_GROUP))
