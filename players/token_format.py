"""A player's token as text: `jp_`, then its claims, encrypted and authenticated with AES-GCM.

Encrypted, because the claims hold ids that players must not see. Reading one takes no query.
"""

import os
from base64 import b64decode, urlsafe_b64encode
from enum import StrEnum
from functools import cache, lru_cache
from typing import NamedTuple

import orjson
from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from django.conf import settings
from django.utils.crypto import salted_hmac

from junjo.http.credentials import TOKEN_PREFIX

_NONCE_BYTES = 12


class IssuerType(StrEnum):
    KEY = "k"
    PROVIDER = "p"
    ADMIN = "a"


class TokenIssuer(NamedTuple):
    """What vouched for the player. Their token lasts no longer than it does."""

    type: IssuerType
    id: str = ""


class TokenClaims(NamedTuple):
    game_id: str
    player_id: str
    generation: str
    issuer_type: str
    issuer_id: str
    expires_at: float  # Unix time


def encode_token(claims: TokenClaims) -> str:
    nonce = os.urandom(_NONCE_BYTES)
    sealed = nonce + _cipher(settings.SECRET_KEY).encrypt(nonce, orjson.dumps(tuple(claims)), None)
    return TOKEN_PREFIX + urlsafe_b64encode(sealed).decode().rstrip("=")


def decode_token(token: str) -> TokenClaims | None:
    """None unless this deployment made the token. It may still have expired or been ended."""
    try:
        return _decode(token, settings.SECRET_KEY)
    except (InvalidTag, ValueError):
        return None


# A request's rate limit reads its token and then its view does, and a screen makes several requests.
# It raises for a bad token, so that those, which anyone can send and of any length, are not kept.
@lru_cache(maxsize=1024)
def _decode(token: str, secret_key: str) -> TokenClaims:
    text = token.removeprefix(TOKEN_PREFIX)
    sealed = b64decode(text + "=" * (-len(text) % 4), altchars=b"-_", validate=True)
    plain = _cipher(secret_key).decrypt(sealed[:_NONCE_BYTES], sealed[_NONCE_BYTES:], None)
    # Base64 has several spellings of the same bytes, and only the one that was issued counts.
    if urlsafe_b64encode(sealed).decode().rstrip("=") != text:
        raise ValueError("not the issued spelling")
    return TokenClaims(*orjson.loads(plain))


@cache
def _cipher(secret_key: str) -> AESGCM:
    return AESGCM(salted_hmac("junjo.player-token", "1", secret_key, algorithm="sha256").digest())
