from typing import Any

from games.actors import Actor
from games.views import GameViewSet
from groups.models import Group
from groups.queries.lookups import get_group


class GroupsViewSet(GameViewSet):
    def group(self, group_id: str, *, deleted_too: bool = False) -> Group:
        return get_group(self.game_id, group_id, deleted_too=deleted_too)

    def actor_in(self, body: dict[str, Any]) -> Actor:
        """Take `actorUserId` out of a body, leaving the service's other arguments."""
        return self.actor.for_player(body.pop("actor_user_id"))
