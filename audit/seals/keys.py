"""The Ed25519 key that signs seals and checkpoints. Keys and signatures are written in hex."""

import hmac
from functools import lru_cache

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from django.conf import settings


def sign(text: str) -> str:
    return _private_key().sign(text.encode()).hex()


def public_key() -> str:
    return _private_key().public_key().public_bytes_raw().hex()


def trusted_keys() -> set[str]:
    """Only the environment can vouch for a key. The database is what is being checked."""
    return {public_key(), *settings.AUDIT_OLD_PUBLIC_KEYS}


def is_signed(text: str, signature: str, key: str) -> bool:
    try:
        signed = bytes.fromhex(signature)
        Ed25519PublicKey.from_public_bytes(bytes.fromhex(key)).verify(signed, text.encode())
    except (InvalidSignature, TypeError, ValueError):
        return False
    return signed.hex() == signature


def _private_key() -> Ed25519PrivateKey:
    return _derived_from(settings.AUDIT_KEY or settings.SECRET_KEY)


@lru_cache(maxsize=1)
def _derived_from(secret: str) -> Ed25519PrivateKey:
    return Ed25519PrivateKey.from_private_bytes(hmac.digest(secret.encode(), b"junjo audit seals", "sha256"))
