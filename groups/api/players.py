from contextlib import suppress

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from groups.api.base import GroupsViewSet
from groups.api.fields import UserBody
from groups.privacy.erasure import erase_player, prepare_erasure
from groups.privacy.export import export_for, whole_export_wire
from groups.privacy.rewriting import Traces
from junjo.errors import JunjoError
from junjo.http.callers import Callers, open_to
from junjo.server.pools import OPERATORS, Pool


class PlayerViewSet(GroupsViewSet):
    # A few of these at once would take every thread of a game's requests.
    pool: Pool | None = OPERATORS
    traces: Traces | None = None

    def prepare_write(self) -> None:
        # What is wrong with the request is told by the write, which also logs and remembers it.
        with suppress(JunjoError):
            self.traces = prepare_erasure(self.game_id, self.kwargs["user_id"], actor=self.actor)

    @open_to(Callers.SERVER)
    @extend_schema(responses=whole_export_wire())
    def export(self, request: Request, user_id: str) -> Response:
        """Return everything that the game holds on a player."""
        return Response(export_for(self.viewer, user_id))

    @open_to(Callers.SERVER)
    @extend_schema(responses={204: None})
    def erase(self, request: Request, user_id: str) -> Response:
        """Remove a player from every group, and their id, notes and metadata from all history."""
        erase_player(
            self.game_id, **UserBody.check({"userId": user_id}), traces=self.traces, actor=self.actor
        )
        return Response(status=204)
