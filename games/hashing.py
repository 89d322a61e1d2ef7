import hashlib
import hmac
from base64 import b64decode

from django.contrib.auth import hashers

from junjo.db.postgresql.greenlets import off_the_loop


class Scrypt:
    """Salted scrypt hashes in Django's format, at a chosen cost."""

    def __init__(self, work_factor: int) -> None:
        self._hasher = hashers.ScryptPasswordHasher()  # type: ignore[attr-defined]
        self._hasher.work_factor, self._hasher.parallelism = work_factor, 1

    def hash(self, secret: str) -> str:
        return off_the_loop(lambda: self._hasher.encode(secret, self._hasher.salt()))

    def verify(self, secret: str, secret_hash: str) -> bool:
        verify = _verify_imported if is_imported(secret_hash) else self._hasher.verify
        try:
            return off_the_loop(lambda: verify(secret, secret_hash))
        except ValueError:  # Someone has edited the hash.
            return False


def is_imported(secret_hash: str) -> bool:
    """The original Junjo wrote `scrypt$SALT$KEY`. Django's format has six parts."""
    return secret_hash.count("$") == 2


def _verify_imported(secret: str, secret_hash: str) -> bool:
    salt, key = map(b64decode, secret_hash.split("$")[1:])
    return hmac.compare_digest(hashlib.scrypt(secret.encode(), salt=salt, n=2**14, r=8, p=1, dklen=32), key)
