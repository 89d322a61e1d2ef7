from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from admin_api.recording import Logged, OperationTarget
from admin_api.views import AdminViewSet
from audit.operations.actions import OperationAction
from friends.api.config import ConfigChangesBody, GameConfigWire, config_wire
from friends.queries.scope import get_config
from friends.services.config import update_config
from games.models import Game

_GAME = OperationTarget(
    "game", lambda attempt: Game.objects.filter(id=attempt.game_id).values_list("name", flat=True).first()
)


class AdminConfigViewSet(AdminViewSet):
    logged = {"partial_update": Logged(OperationAction.GAME_UPDATE, _GAME, ("networkId",), ("config",))}

    @extend_schema(responses=GameConfigWire)
    def retrieve(self, request: Request) -> Response:
        """Read a game's settings for friends and blocks, with the defaults filled in."""
        return Response(config_wire(get_config(self.game_id)))

    @extend_schema(request=ConfigChangesBody, responses=GameConfigWire)
    def partial_update(self, request: Request) -> Response:
        """Change some of a game's settings for friends and blocks."""
        changes = ConfigChangesBody.read(request)
        return Response(config_wire(update_config(self.game, changes)))
