"""Exchanging an identity token, or a guest's secret, for a player's token."""

from games.bans import game_ban_in_force
from games.models import Game
from junjo import clock
from junjo.db.prepared import Param, Prepared
from junjo.errors import LockedOutOfGame, SignInFailed, SignInFailure
from players import limits
from players.providers.identities import SignInIdentity, identify_by_token, identify_guest
from players.queries.config import get_player_settings, get_providers
from players.services.profiles import adopt_name
from players.services.tokens import MintedToken, has_had_a_token, mint_token
from players.token_format import IssuerType, TokenIssuer

_GAME = Prepared(Game.objects.filter(id=Param("game")))


def begin_sign_in(game_id: str, *, address: str) -> None:
    """Count an attempt against its address, whatever comes of it."""
    if _GAME.first(game=game_id) is None:
        raise SignInFailed(SignInFailure.UNKNOWN_GAME, "there is no game with this id")
    limits.limit_sign_in(get_player_settings(game_id), address)


def sign_in_with_token(game_id: str, id_token: str, *, asked_at: float) -> MintedToken:
    return _mint_for(who_would_sign_in(game_id, id_token, asked_at=asked_at))


def who_would_sign_in(game_id: str, id_token: str, *, asked_at: float) -> SignInIdentity:
    """It writes nothing. It may wait for a provider's keys, so call it outside any transaction."""
    identity = identify_by_token(get_providers(game_id), id_token, asked_at=asked_at)
    _check_not_banned(game_id, identity.user_id)
    return identity


def sign_in_as_guest(game_id: str, guest_secret: str, *, address: str) -> MintedToken:
    identity = identify_guest(get_providers(game_id), guest_secret)
    _check_not_banned(game_id, identity.user_id)
    if not has_had_a_token(game_id, identity.user_id):
        limits.limit_new_guest(get_player_settings(game_id), address)
    return _mint_for(identity)


def _check_not_banned(game_id: str, user_id: str) -> None:
    if ban := game_ban_in_force(game_id, user_id):
        raise LockedOutOfGame(expires_at=clock.iso(ban.expires_at))


def _mint_for(identity: SignInIdentity) -> MintedToken:
    issuer = TokenIssuer(IssuerType.PROVIDER, identity.provider.id)
    minted = mint_token(identity.provider.game_id, identity.user_id, issuer=issuer)
    if identity.display_name:
        adopt_name(identity.provider.game_id, identity.user_id, identity.display_name)
    return minted
