from functools import cache
from typing import Any

from games.views import GameViewSet
from groups.api.fields import SelfBody
from groups.models import Group
from groups.queries.lookups import get_group
from junjo.http import fields
from junjo.http.inputs import Body


class GroupsViewSet(GameViewSet):
    takes_actor = True

    def group(self, group_id: str, *, deleted_too: bool = False) -> Group:
        return get_group(self.game_id, group_id, deleted_too=deleted_too)

    def read_for_self(self, declared: type[SelfBody]) -> dict[str, Any]:
        """Like `read`. A `userId` that is left out is the acting player's."""
        if self.acting_user_id is None:
            return self.read(declared)
        return {"user_id": self.acting_user_id} | self.read(_with_optional_user(declared))


@cache
def _with_optional_user(body: type[Body]) -> type[Body]:
    user_id = fields.UserId(required=False, blank_is_unset=True)
    return type(body.__name__, (body,), {"optional": True, "user_id": user_id})
