import time
from typing import Any, TypedDict

from django.http import HttpResponseBase
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from games.bans import check_acts_for_self
from games.views import GameViewSet
from junjo import clock
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.credentials import MAX_PLAYER_BODY_BYTES
from junjo.http.inputs import Body
from junjo.http.views import ApiViewSet, Handler
from junjo.http.wire import Time
from junjo.openapi.errors import ErrorWire
from players.services import sign_in
from players.services.tokens import MintedToken, end_tokens, mint_token
from players.token_format import IssuerType, TokenIssuer

_IS_COUNTED = "junjo.sign_in_is_counted"


class NewTokenBody(Body):
    optional = True
    expires_in = fields.Duration(required=False, blank_is_unset=True, help_text="Up to 24h. 1h by default.")


class TokenOwnerPath(Body):
    user_id = fields.UserId()


class SignInBody(Body):
    """Exactly one of the two."""

    id_token = fields.Text(required=False, blank_is_unset=True, help_text="A JWT from one of the providers.")
    guest_secret = fields.Text(
        required=False, blank_is_unset=True, help_text="32 or more random characters, which the client keeps."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return attrs if len(attrs) == 1 else fields.refuse("needs either idToken or guestSecret")


class PlayerTokenWire(TypedDict):
    token: str
    userId: str
    expiresAt: Time


def token_response(minted: MintedToken) -> Response:
    body = PlayerTokenWire(token=minted.token, userId=minted.user_id, expiresAt=clock.iso(minted.expires_at))
    return Response(body, 201, headers={"Cache-Control": "no-store"})


def first_tried_at(environ: dict[str, Any]) -> float:
    """When the request first asked this. It stays the same if the request waits for keys and starts over."""
    return environ.setdefault("junjo.first_tried_at", time.monotonic())


class TokenViewSet(GameViewSet):
    unremembered_actions = ("create",)

    @property
    def issuer(self) -> TokenIssuer:
        return TokenIssuer(IssuerType.KEY, self.credential.key_id)

    def perform_write(self, handler: Handler) -> HttpResponseBase:
        """A player can sign out whatever their quota. There is nothing to replay, as their token is gone."""
        return handler() if self.viewer.is_player else super().perform_write(handler)

    @open_to(Callers.SERVER)
    @extend_schema(request=NewTokenBody, responses={201: PlayerTokenWire})
    def create(self, request: Request, user_id: str) -> Response:
        """Mint a token with which a game client acts as this player, who is made if need be."""
        player = TokenOwnerPath.check({"userId": user_id})
        return token_response(
            mint_token(self.game_id, **player, issuer=self.issuer, **self.read(NewTokenBody))
        )

    @open_to(Callers.PLAYERS)
    @extend_schema(request=None, responses={204: None})
    def destroy(self, request: Request, user_id: str) -> Response:
        """End every token that the player has been issued so far."""
        check_acts_for_self(self.game_id, self.actor, user_id)
        end_tokens(self.game_id, user_id)
        return Response(status=204)


class SignInViewSet(ApiViewSet):
    pool = None
    takes_blanks = True
    unremembered_actions = ("create",)

    @property
    def max_body_bytes(self) -> int:
        return MAX_PLAYER_BODY_BYTES

    @open_to(Callers.ANYONE)
    @extend_schema(
        request=SignInBody,
        responses={201: PlayerTokenWire, 401: OpenApiResponse(ErrorWire, "`reason` says why it failed.")},
    )
    def create(self, request: Request, game_id: str) -> HttpResponseBase:
        """Exchange an identity token, or a guest's secret, for a player's token that lasts an hour."""
        body, address = SignInBody.read(request), request.META["REMOTE_ADDR"]
        # A request that waits for a provider's keys starts over, and must be counted only once.
        if _IS_COUNTED not in request.META:
            sign_in.begin_sign_in(game_id, address=address)
            request.META[_IS_COUNTED] = True
        if "guest_secret" in body:
            return token_response(sign_in.sign_in_as_guest(game_id, **body, address=address))
        asked_at = first_tried_at(request.META)
        return token_response(sign_in.sign_in_with_token(game_id, **body, asked_at=asked_at))
