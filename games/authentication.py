"""A game's key and the admin token. Neither opens the other's routes."""

import hashlib
import hmac

from django.conf import settings
from rest_framework.authentication import BaseAuthentication
from rest_framework.request import Request

from games.keys import Credential, verify_key
from junjo.errors import InvalidAdminToken
from junjo.http.views import bearer_token


class GameKeyAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[None, Credential]:
        return None, verify_key(bearer_token(request.META))


# The game API tries these in order. A higher app puts its own first, in its `AppConfig.ready`.
GAME_AUTHENTICATORS: list[type[BaseAuthentication]] = [GameKeyAuthentication]


class AdminTokenAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[None, None]:
        if not settings.ADMIN_TOKEN:
            raise InvalidAdminToken("admin endpoints are disabled on this server")
        if not is_admin_token(bearer_token(request.META)):
            raise InvalidAdminToken("send JUNJO_ADMIN_TOKEN as `Authorization: Bearer <token>`")
        return None, None


def is_admin_token(header_value: str | None) -> bool:
    if not header_value or not settings.ADMIN_TOKEN:
        return False
    # Digests are of one length, so not even the token's length shows in the timing.
    offered = hashlib.sha256(header_value.encode("latin-1")).digest()
    return hmac.compare_digest(offered, hashlib.sha256(settings.ADMIN_TOKEN.encode()).digest())
