from django.contrib.auth import hashers


class Scrypt:
    """Salted scrypt hashes in Django's format, at a chosen cost."""

    def __init__(self, work_factor: int) -> None:
        self._hasher = hashers.ScryptPasswordHasher()  # type: ignore[attr-defined]
        self._hasher.work_factor, self._hasher.parallelism = work_factor, 1

    def hash(self, secret: str) -> str:
        return self._hasher.encode(secret, self._hasher.salt())

    def verify(self, secret: str, secret_hash: str) -> bool:
        return self._hasher.verify(secret, secret_hash)
