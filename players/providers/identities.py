"""Who is signing in, according to a game's providers. Nothing here reads or writes the database."""

import hashlib
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from junjo import clock
from junjo.errors import SignInFailed, SignInFailure
from junjo.http.fields import MAX_ID_LENGTH
from junjo.text import validation_error_in, wire_length
from players.models import GUEST_PREFIX, SignInProvider

LEEWAY_SECONDS = 60
MIN_GUEST_SECRET_LENGTH = 32


class SignInIdentity(NamedTuple):
    provider: SignInProvider
    user_id: str
    display_name: str | None = None


def identify_guest(providers: Sequence[SignInProvider], guest_secret: str) -> SignInIdentity:
    provider = next((provider for provider in providers if provider.guests), None)
    if provider is None:
        raise SignInFailed(SignInFailure.GUESTS_OFF, "this game's `signIn` config does not allow guests")
    if wire_length(guest_secret) < MIN_GUEST_SECRET_LENGTH:
        message = f"guestSecret must be at least {MIN_GUEST_SECRET_LENGTH} random characters"
        raise SignInFailed(SignInFailure.SHORT_SECRET, message)
    # No secret of the server's goes in, so that a guest outlives a change of JUNJO_SECRET_KEY.
    digest = hashlib.sha256(f"{provider.game_id}\0{guest_secret}".encode()).hexdigest()
    return SignInIdentity(provider, GUEST_PREFIX + digest[:32])


def identify_by_token(
    providers: Sequence[SignInProvider], id_token: str, *, asked_at: float
) -> SignInIdentity:
    """It may have to wait for a provider's keys: see `KeySetCache.fresh_keys`."""
    # Here, since the JOSE library would slow the start of every command.
    from players.providers.signatures import check_signature, read_identity_token

    token = read_identity_token(id_token)
    issuer = token.claims.get("iss")
    failures = []
    # Providers may share an issuer, as two environments of one Unity project do.
    for provider in providers:
        if not provider.guests and provider.issuer == issuer:
            try:
                check_signature(token, provider, asked_at=asked_at)
                _check_claims(token.claims, provider)
                user_id = _user_id(token.claims, provider, providers)
            except SignInFailed as failure:
                failures.append(failure)
            else:
                name = token.claims.get(provider.display_name_claim or "")
                return SignInIdentity(provider, user_id, name if isinstance(name, str) else None)
    if failures:
        # The provider that the token got furthest with is the one that it was meant for.
        raise max(failures, key=lambda failure: list(SignInFailure).index(failure.reason))
    message = f"no provider of this game has the token's issuer, {issuer!r:.200}; it must match exactly"
    raise SignInFailed(SignInFailure.UNKNOWN_ISSUER, message)


def _check_claims(claims: dict[str, Any], provider: SignInProvider) -> None:
    audience = claims.get("aud")
    if provider.audience is None and audience not in (None, []):
        # RFC 7519, section 4.1.3: a token that names an audience is for nobody else.
        message = f"the token has the audience {audience!r:.200}, but the provider expects none"
        raise SignInFailed(SignInFailure.WRONG_AUDIENCE, message)
    if provider.audience is not None and not _matches(audience, provider.audience):
        message = f"the token's audience, {audience!r:.200}, is not the provider's"
        raise SignInFailed(SignInFailure.WRONG_AUDIENCE, message)
    for name, value in provider.required_claims.items():
        if not _matches(claims.get(name), value):
            message = f"the claim {name!r} does not have the value that the provider requires"
            raise SignInFailed(SignInFailure.WRONG_CLAIM, message)
    now = clock.now().timestamp()
    if not _is_number(claims.get("exp")):
        raise SignInFailed(SignInFailure.NO_EXPIRY, "the token needs `exp`, in seconds since 1970")
    if claims["exp"] + LEEWAY_SECONDS <= now:
        raise SignInFailed(SignInFailure.EXPIRED, "the token has expired; get a new one from the provider")
    if "nbf" in claims and not (_is_number(claims["nbf"]) and claims["nbf"] - LEEWAY_SECONDS <= now):
        raise SignInFailed(SignInFailure.NOT_YET_VALID, "the token's `nbf` is still to come")


def _matches(claim: Any, wanted: Any) -> bool:
    """Compared as JSON, in which 1 is not true."""
    offered = claim if isinstance(claim, list) else [claim]
    return any(one == wanted and isinstance(one, bool) == isinstance(wanted, bool) for one in offered)


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and math.isfinite(value)


def _user_id(claims: dict[str, Any], provider: SignInProvider, providers: Sequence[SignInProvider]) -> str:
    subject = claims.get(provider.user_id_claim)
    subject = str(subject) if type(subject) is int else subject
    if not isinstance(subject, str) or not subject:
        message = f"the token has no player's id in its claim {provider.user_id_claim!r}"
        raise SignInFailed(SignInFailure.BAD_USER_ID, message)
    user_id = provider.user_id_prefix + subject
    if validation_error_in(user_id) or wire_length(user_id) > MAX_ID_LENGTH:
        message = f"the player's id, with its prefix, must be text of at most {MAX_ID_LENGTH} characters"
        raise SignInFailed(SignInFailure.BAD_USER_ID, message)
    for other in providers:
        if other is not provider and other.user_id_prefix and user_id.startswith(other.user_id_prefix):
            message = f"the player's id would begin with {other.user_id_prefix!r}, another provider's prefix"
            raise SignInFailed(SignInFailure.RESERVED_PREFIX, message)
    return user_id
