from typing import Any, TypedDict

from django.db import transaction
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from admin_api.recording import Logged, OperationTarget
from admin_api.views import AdminViewSet
from audit.operations.actions import OperationAction
from friends.api import config as friends_config
from friends.queries.scope import get_config
from friends.services.config import update_config
from games.config import CONFIG_SECTIONS, change_config, read_config
from games.models import Game
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.wire import merged_wire

_GAME = OperationTarget(
    "game", lambda attempt: Game.objects.filter(id=attempt.game_id).values_list("name", flat=True).first()
)

# The sections have registered by the time URLs load.
ConfigBody = type("ConfigBody", tuple(section.body for section in CONFIG_SECTIONS), {})
ConfigWire = merged_wire("ConfigWire", [section.wire for section in CONFIG_SECTIONS])


class ConfigChangesBody(friends_config.ConfigChangesBody):
    """Only the settings that are given change."""

    config = ConfigBody(required=False)
    game_id = fields.Text(required=False, help_text="Ignored, so that a response can be sent back.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        attrs.pop("game_id", None)
        return attrs


class GameConfigWire(TypedDict):
    gameId: str
    config: ConfigWire  # type: ignore[valid-type]
    networkId: str | None


class AdminConfigViewSet(AdminViewSet):
    logged = {"partial_update": Logged(OperationAction.GAME_UPDATE, _GAME, ("networkId",), ("config",))}

    @open_to(Callers.SERVER)
    @extend_schema(responses=GameConfigWire)
    def retrieve(self, request: Request) -> Response:
        """Read a game's settings, with the defaults filled in."""
        network_id = get_config(self.game_id).network_id
        return Response(
            GameConfigWire(gameId=self.game_id, config=read_config(self.game_id), networkId=network_id)
        )

    @open_to(Callers.SERVER)
    @extend_schema(request=ConfigChangesBody, responses=GameConfigWire)
    def partial_update(self, request: Request) -> Response:
        """Change some of a game's settings."""
        changes = ConfigChangesBody.read(request)
        with transaction.atomic():
            change_config(self.game, changes.pop("config", {}))
            if changes:
                update_config(self.game, changes)
        return self.retrieve(request)
