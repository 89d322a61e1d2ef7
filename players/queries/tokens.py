"""Verifying a player's token: read its claims, run one statement, and judge the row.

The three steps are apart so that the statement can also run on the event loop. Nothing is cached, so ending
a token, a key or a provider, erasing a player or banning them all hold from the next request on.
"""

from collections.abc import Collection, Sequence
from typing import Any

from django.db.models import Exists, OuterRef

from games.keys import Credential
from games.models import ApiKey, Game, GameBan
from junjo import clock
from junjo.db.expiry import in_force, in_force_sql
from junjo.db.json_lists import JsonTexts, as_json_list
from junjo.db.prepared import NOW, Param, Prepared, run
from junjo.errors import InvalidToken, LockedOutOfGame, TokenExpired
from players import limits
from players.models import SignInProvider, TokenState
from players.token_format import IssuerType, TokenClaims, decode_token
from players.tracker import TRACKER
from players.write_quota import DailyWriteQuota

_ISSUER_STANDS: dict[str, str] = {
    IssuerType.KEY: f"""EXISTS (
        SELECT 1 FROM games_apikey WHERE id = %s AND revoked_at IS NULL AND {in_force_sql("expires_at", "%s")}
    )""",
    IssuerType.PROVIDER: "EXISTS (SELECT 1 FROM players_signinprovider WHERE id = %s)",
    IssuerType.ADMIN: "TRUE",
}
_TOKEN = f"""
    SELECT player.user_id, ban.id, ban.expires_at, config.requests_per_minute, config.writes_per_day,
        state.write_day, state.write_count
    FROM players_tokenstate state
    JOIN games_player player ON player.id = state.player_id
    JOIN games_game game ON game.id = player.game_id AND game.deleted_at IS NULL
    LEFT JOIN groups_gameban ban ON ban.player_id = player.id AND {in_force_sql("ban.expires_at", "%s")}
    LEFT JOIN players_playersettings config ON config.game_id = game.id
    WHERE state.player_id = %s AND state.generation = %s
"""
# By issuer. Each finds no row for a token that has been ended.
_STATEMENTS = {issuer: f"{_TOKEN} AND {stands}" for issuer, stands in _ISSUER_STANDS.items()}

_PLAYERS, _ISSUERS = JsonTexts(Param("players")), JsonTexts(Param("issuers"))
_IS_BANNED = Exists(GameBan.objects.filter(in_force(NOW), player=OuterRef("player")))
# A generation is random, so it stands for its player too.
_GENERATIONS = Prepared(TokenState.objects.filter(~_IS_BANNED, player__in=_PLAYERS).values_list("generation"))
_STILL_GOOD = [
    Prepared(rows.values_list("id"))
    for rows in (
        Game.objects.filter(id__in=JsonTexts(Param("games"))),
        ApiKey.objects.filter(in_force(NOW), id__in=_ISSUERS, revoked_at=None),
        SignInProvider.objects.filter(id__in=_ISSUERS),
    )
]


def verify_token(token: str, *, even_if_banned: bool = False) -> Credential:
    claims = unexpired_claims(token)
    rows = run(_STATEMENTS[claims.issuer_type], _parameters(claims))
    return token_credential(claims, rows[0] if rows else None, even_if_banned=even_if_banned)


def ended_tokens(tokens: Collection[TokenClaims]) -> list[TokenClaims]:
    """Those that `verify_token` would refuse, in the same few statements however many there are."""
    if not tokens:
        return []
    game_ids, player_ids, _, _, issuer_ids, _ = zip(*tokens, strict=True)
    games, issuers = as_json_list(set(game_ids)), as_json_list(set(issuer_ids))
    # Sorted, the database finds them along its index.
    current = {generation for (generation,) in _GENERATIONS.rows(players=as_json_list(sorted(player_ids)))}
    good = {id_ for statement in _STILL_GOOD for (id_,) in statement.rows(issuers=issuers, games=games)}
    now = clock.now().timestamp()
    return [
        token
        for token in tokens
        if token.expires_at <= now
        or token.generation not in current
        or token.game_id not in good
        or (token.issuer_id not in good and token.issuer_type != IssuerType.ADMIN)
    ]


def unexpired_claims(token: str) -> TokenClaims:
    claims = decode_token(token)
    if claims is None:
        raise InvalidToken("the player's token is malformed, or is not from this deployment")
    if claims.expires_at <= clock.now().timestamp():
        raise TokenExpired("the player's token has expired; sign in again, or have the server mint another")
    return claims


def _parameters(claims: TokenClaims) -> list[Any]:
    now, issuer = clock.for_sql(clock.now()), claims.issuer_id
    of_issuer: dict[str, list[Any]] = {IssuerType.KEY: [issuer, now], IssuerType.PROVIDER: [issuer]}
    return [now, claims.player_id, claims.generation, *of_issuer.get(claims.issuer_type, [])]


def token_credential(
    claims: TokenClaims, row: Sequence[Any] | None, *, even_if_banned: bool = False
) -> Credential:
    if row is None:
        limits.note_ended(claims)
        raise InvalidToken(
            "the player's token has been ended; sign in again, or have the server mint another"
        )
    user_id, ban_id, banned_until, requests_per_minute, writes_per_day, *writes = row
    limits.note_request_rate(claims.game_id, requests_per_minute or limits.DEFAULTS.requests_per_minute)
    if ban_id is not None and not even_if_banned:
        raise LockedOutOfGame(expires_at=banned_until and clock.iso(clock.from_sql(banned_until)))
    TRACKER.note_seen((claims.game_id, claims.player_id))
    quota = DailyWriteQuota(claims.player_id, writes_per_day or limits.DEFAULTS.writes_per_day, *writes)
    return Credential("", claims.game_id, "", read_only=False, user_id=user_id, quota=quota)
