from functools import cache
from typing import Any

from games.viewer import Viewer
from games.views import GameViewSet
from groups.access.lookups import access_group
from groups.api.fields import SelfBody
from groups.models import Group
from groups.rules.policy import Right
from junjo.http import fields
from junjo.http.inputs import Body, Query


class ViewerQuery(Query):
    viewer = fields.Text(default=None, help_text="Hides secret groups in which this player is not active.")


class GroupsViewSet(GameViewSet):
    takes_actor = True

    @property
    def acting_viewer(self) -> Viewer:
        """For what a write names besides its group, which an acting player may not be meant to know of."""
        return self.viewer.looking_for(self.acting_user_id)

    def group(self, group_id: str, *, needs: Right | None = None, deleted_too: bool = False) -> Group:
        return access_group(self.viewer, group_id, needs=needs, deleted_too=deleted_too)

    def look_as_named_viewer(self) -> None:
        """For the reads that take `?viewer=`."""
        self.viewer = self.viewer.looking_for(ViewerQuery.read(self.request)["viewer"])

    def read_for_self(self, declared: type[SelfBody]) -> dict[str, Any]:
        """Like `read`. A `userId` that is left out is the acting player's."""
        if self.acting_user_id is None:
            return self.read(declared)
        return {"user_id": self.acting_user_id} | self.read(_with_optional_user(declared))


@cache
def _with_optional_user(body: type[Body]) -> type[Body]:
    user_id = fields.UserId(required=False, blank_is_unset=True)
    return type(body.__name__, (body,), {"optional": True, "user_id": user_id})
