"""Minting and ending players' tokens."""

from datetime import datetime, timedelta
from typing import NamedTuple

from django.db import transaction

from games.players import ensure_player
from junjo import clock
from junjo.db.prepared import Param, Prepared
from junjo.db.saving import insert
from junjo.errors import Invalid
from players.models import TokenState
from players.models.tokens import new_generation
from players.services.profile_changes import ensure_profile
from players.token_format import TokenClaims, TokenIssuer, encode_token

DEFAULT_LIFETIME = timedelta(hours=1)
MAX_LIFETIME = timedelta(hours=24)

_STATE = Prepared(TokenState.objects.filter(player__game_id=Param("game"), player__user_id=Param("user")))


class MintedToken(NamedTuple):
    token: str
    user_id: str
    expires_at: datetime


def mint_token(
    game_id: str, user_id: str, *, issuer: TokenIssuer, expires_in: timedelta = DEFAULT_LIFETIME
) -> MintedToken:
    """It makes the player if need be. Only a player's first token writes anything."""
    if expires_in > MAX_LIFETIME:
        raise Invalid({"expiresIn": "must be at most 24h"})
    while (state := _STATE.first(game=game_id, user=user_id)) is None:
        with transaction.atomic():
            player = ensure_player(game_id, user_id)
            insert(TokenState(player=player), ignore_conflicts=True)
            ensure_profile(player)
    expires_at = clock.now() + expires_in
    claims = TokenClaims(game_id, state.player_id, state.generation, *issuer, expires_at.timestamp())
    return MintedToken(encode_token(claims), user_id, expires_at)


def has_had_a_token(game_id: str, user_id: str) -> bool:
    return _STATE.first(game=game_id, user=user_id) is not None


def end_tokens(game_id: str, user_id: str) -> bool:
    """End every token that the player has been issued so far. Returns whether they ever had one."""
    states = TokenState.objects.filter(player__game_id=game_id, player__user_id=user_id)
    return bool(states.update(generation=new_generation(), ended_at=clock.now()))
