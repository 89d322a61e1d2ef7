from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from games.privacy import running_erasure
from groups.api.base import GroupsViewSet
from groups.api.fields import UserBody
from groups.privacy.erasure import begin_erasure
from groups.privacy.export import export_for, whole_export_wire
from junjo.http.callers import Callers, open_to
from junjo.http.streaming import json_response
from junjo.server.awaited_jobs import finish_before_responding
from junjo.server.pools import OPERATORS, Pool


class PlayerViewSet(GroupsViewSet):
    # A few of these at once would take every thread of a game's requests.
    pool: Pool | None = OPERATORS

    def finish_write(self, response: HttpResponseBase) -> None:
        # Also for a replayed response, whose erasure a crash may have cut short.
        if response.status_code == 204 and (job := running_erasure(self.game_id, self.kwargs["user_id"])):
            finish_before_responding(self.request.META, job)

    @open_to(Callers.SERVER)
    @extend_schema(responses=whole_export_wire())
    def export(self, request: Request, user_id: str) -> HttpResponseBase:
        """Return everything that the game holds on a player."""
        return json_response(export_for(self.viewer, user_id))

    @open_to(Callers.SERVER)
    @extend_schema(responses={204: None})
    def erase(self, request: Request, user_id: str) -> Response:
        """Remove a player from every group, and their id, notes and metadata from all history."""
        begin_erasure(self.game_id, **UserBody.check({"userId": user_id}), actor=self.actor)
        return Response(status=204)
