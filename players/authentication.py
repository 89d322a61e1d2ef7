from typing import Any

from rest_framework.authentication import BaseAuthentication
from rest_framework.request import Request

from games.keys import Credential
from junjo.http.credentials import is_player_token
from junjo.http.views import bearer_token
from players.queries.tokens import verify_token


class PlayerTokenAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[None, Credential] | None:
        """Any other credential is left to the next authenticator."""
        token = bearer_token(request.META)
        if not is_player_token(token):
            return None
        context: Any = request.parser_context
        view = context["view"]
        return None, verify_token(str(token), even_if_banned=view.action in view.actions_open_to_banned)
