"""The rate limits on one player, and on sign-ins from one address. RATE_LIMIT_PER_MINUTE=0 turns them off."""

import time
from collections.abc import Hashable
from datetime import timedelta
from functools import lru_cache
from ipaddress import ip_address, ip_network

from django.conf import settings

from junjo import clock
from junjo.errors import RateLimited
from junjo.http.credentials import is_player_token
from junjo.limits import Rate, Window, count_use
from junjo.server import ratelimit
from junjo.server.shared_table import SharedTable
from players.models import PlayerSettings
from players.token_format import TokenClaims, decode_token

DEFAULTS = PlayerSettings()
MIN_BURST = 60
# A player who is refused more often than this is flooding.
REFUSALS = Rate(per_minute=300, burst=200)

# For each token bucket, when it will be full again.
_full_at = SharedTable(1 << 18)
# Each game's `requestsPerMinute` as last read, so that a request can be limited before it costs a query.
_game_rates = SharedTable(1 << 14)
# Tokens that have been ended, with the time at which they would have expired.
_ended = SharedTable(1 << 14)


def limit_request(bearer: str | None, address: str) -> None:
    """The server's rate limit on /v1. A player's request counts against that player and nothing else."""
    if not settings.RATE_LIMIT_PER_MINUTE:
        return
    if not is_player_token(bearer):
        ratelimit.take_token(bearer, address)
        return
    claims = decode_token(str(bearer))
    # Whoever holds a token that no longer works must not be able to use up its player's requests.
    if claims is None or claims.expires_at <= clock.now().timestamp() or _ended[claims]:
        ratelimit.take_token(None, address)
        return
    rate = _request_rate(int(_game_rates[claims.game_id]) or DEFAULTS.requests_per_minute)
    if wait := _take(claims.player_id, rate):
        error = ratelimit.Flooding if _take(("refused", claims.player_id), REFUSALS) else RateLimited
        raise error(
            f"too many requests: a player may make {rate.per_minute} a minute"
            f" (players.requestsPerMinute in the game's config), in bursts of up to {rate.burst}",
            wait=wait,
        )


def note_request_rate(game_id: str, requests_per_minute: int) -> None:
    _game_rates[game_id] = requests_per_minute


def note_ended(claims: TokenClaims) -> None:
    _ended[claims] = claims.expires_at


def limit_sign_in(limits: PlayerSettings, address: str) -> None:
    rate = Rate(limits.sign_ins_per_minute, limits.sign_ins_per_minute)
    if settings.RATE_LIMIT_PER_MINUTE and (wait := _take((limits.game_id, _subscriber(address)), rate)):
        raise RateLimited(
            f"too many sign-ins from this address: the limit is {rate.per_minute} a minute"
            " (players.signInsPerMinute in the game's config)",
            wait=wait,
        )


def limit_new_guest(limits: PlayerSettings, address: str) -> None:
    """Counted in the database, since each guest adds rows to it."""
    if settings.RATE_LIMIT_PER_MINUTE:
        refusal = (
            f"too many new guests from this address: the limit is {limits.new_guests_per_hour} an hour"
            " (players.newGuestsPerHour in the game's config)"
        )
        window = Window(limits.new_guests_per_hour, timedelta(hours=1), refusal)
        count_use(f"new guests {limits.game_id} {_subscriber(address)}", window)


@lru_cache(maxsize=256)
def _request_rate(per_minute: int) -> Rate:
    """A burst is a fifth of a minute's requests, or 60 if that is more, but never more than the rate."""
    return Rate(per_minute, min(per_minute, max(MIN_BURST, per_minute // 5)))


def _take(name: Hashable, rate: Rate) -> float:
    """Take a token and return zero, or return the seconds to wait. A changed rate starts a full bucket."""
    # The bucket before the clock: against an older time, another worker's newer entry would look like debt.
    full_at, now = _full_at[name, rate], time.monotonic()
    if not (wait := rate.wait(full_at, now)):
        _full_at[name, rate] = rate.take(full_at, now)
    return wait


def _subscriber(address: str) -> str:
    """One IPv6 subscriber has a whole /64 to choose from."""
    try:
        parsed = ip_address(address)
    except ValueError:
        return address
    parsed = getattr(parsed, "ipv4_mapped", None) or parsed
    return str(parsed if parsed.version == 4 else ip_network((int(parsed) >> 64 << 64, 64)))
