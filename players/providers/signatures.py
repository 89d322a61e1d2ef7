"""An identity token's signature. The provider's setting chooses the keys, never the token's header."""

import warnings
from typing import Any, NamedTuple

import orjson
from joserfc import jws
from joserfc.errors import JoseError, SecurityWarning
from joserfc.jwk import Key, OctKey

from junjo.errors import SignInFailed, SignInFailure
from players.models import SignInProvider
from players.providers.key_sets import key_set_at

SECRET_ALGORITHMS = ("HS256",)
PUBLIC_KEY_ALGORITHMS = (
    *("RS256", "RS384", "RS512", "PS256", "PS384", "PS512"),
    *("ES256", "ES384", "ES512", "EdDSA", "Ed25519"),
)
# The library raises its own errors for most faults, and Python's for JSON of the wrong shape.
_UNREADABLE = (JoseError, AssertionError, AttributeError, LookupError, RecursionError, TypeError, ValueError)

# RFC 9864 prefers the name Ed25519, but providers still send this one.
warnings.filterwarnings("ignore", "EdDSA is deprecated", SecurityWarning)


class _Registry(jws.JWSRegistry):
    # Providers add fields of their own to the header, and some a certificate.
    max_header_length = 8192


_REGISTRY = _Registry(algorithms=[*SECRET_ALGORITHMS, *PUBLIC_KEY_ALGORITHMS], strict_check_header=False)


class IdentityToken(NamedTuple):
    """A JWT that has been read, and not yet verified."""

    signed: jws.CompactSignature
    claims: dict[str, Any]

    @property
    def algorithm(self) -> Any:
        return self.signed.protected["alg"]

    @property
    def key_id(self) -> Any:
        return self.signed.protected.get("kid")


def read_identity_token(text: str) -> IdentityToken:
    try:
        signed = jws.extract_compact(text.strip().encode(), registry=_REGISTRY)
        claims = orjson.loads(signed.payload)
        if isinstance(signed.protected, dict) and isinstance(claims, dict):
            return IdentityToken(signed, claims)
    except _UNREADABLE:
        pass
    raise SignInFailed(SignInFailure.MALFORMED, "idToken is not a signed JWT: three parts, joined by dots")


def check_signature(token: IdentityToken, provider: SignInProvider, *, asked_at: float) -> None:
    if provider.secret is None:
        _check_against_key_set(token, str(provider.jwks_url), asked_at)
    elif token.algorithm not in SECRET_ALGORITHMS:
        raise _bad_signature("this provider has a shared secret, so its tokens must be signed with HS256")
    elif not _is_signed_by(token, [OctKey.import_key(provider.secret)]):
        raise _bad_signature("the token was not signed with this provider's secret")


def _check_against_key_set(token: IdentityToken, url: str, asked_at: float) -> None:
    key_set = key_set_at(url)
    keys = key_set.keys(asked_at=asked_at)
    if token.algorithm in PUBLIC_KEY_ALGORITHMS:
        if _is_signed_by(token, _named(token, keys)):
            return
        if token.key_id is None or not _named(token, keys):  # The provider may have a new key.
            keys = key_set.fresh_keys(asked_at=asked_at)
            if _is_signed_by(token, _named(token, keys)):
                return
    if not keys:
        raise _bad_signature(
            "the provider's key set is empty, which means that it signs with a shared secret;"
            " set its `secret` instead of its `jwksUrl`"
        )
    if token.algorithm not in PUBLIC_KEY_ALGORITHMS:
        raise _bad_signature("this provider has public keys, so `alg` must be one such as RS256 or ES256")
    raise _bad_signature("the token was not signed with any key in the provider's key set")


def _named(token: IdentityToken, keys: list[Key]) -> list[Key]:
    """`kid` is optional, in a token and in a key."""
    return [key for key in keys if token.key_id is None or key.kid in (None, token.key_id)]


def _is_signed_by(token: IdentityToken, keys: list[Key]) -> bool:
    for key in keys:
        try:
            if jws.validate_compact(token.signed, key, registry=_REGISTRY):
                return True
        except _UNREADABLE:  # Such as a key of another type.
            continue
    return False


def _bad_signature(message: str) -> SignInFailed:
    return SignInFailed(SignInFailure.BAD_SIGNATURE, message)
