from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from chat.queries.lookups import access_message
from chat.services.deleting import delete_message
from games.views import GameViewSet
from junjo.http.callers import Callers, open_to


class MessageViewSet(GameViewSet):
    takes_actor = True

    @open_to(Callers.PLAYERS)
    @extend_schema(responses={204: None})
    def destroy(self, request: Request, message_id: str) -> Response:
        """Delete a message, as its author, as a moderator of its group, or as the server."""
        delete_message(access_message(self.game_id, message_id, self.actor), actor=self.actor)
        return Response(status=204)
