"""API keys: `prefix.secret`, of which only a hash of the secret is kept."""

import hashlib
import hmac
import secrets
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from typing import Any, NamedTuple, Protocol, TypedDict, Unpack

from django.db import OperationalError

from games.actors import Actor
from games.hashing import Scrypt, is_imported
from games.key_usage import note_use
from games.models import ApiKey, Game
from games.viewer import Viewer
from junjo import clock
from junjo.db.event_loop import require_thread
from junjo.db.prepared import run
from junjo.errors import BadRequest, Invalid, InvalidApiKey, NotFound
from junjo.server.ratelimit import note_verified
from junjo.text import validation_error_in


class IssuedKey(NamedTuple):
    api_key: ApiKey
    plain_text: str


class KeyChanges(TypedDict, total=False):
    name: str | None
    expires_at: datetime | None


class WriteQuota(Protocol):
    """What a player's writes are counted against."""

    @property
    def player_id(self) -> str: ...

    def charge(self, write: Callable[[], Any], *, counts: bool, is_remembered: bool) -> Any: ...


class Credential(NamedTuple):
    """What a request has proved that it holds: a key, or a player's token."""

    key_id: str
    game_id: str
    prefix: str
    read_only: bool
    # A token's player.
    user_id: str | None = None
    quota: WriteQuota | None = None

    @property
    def viewer(self) -> Viewer:
        if self.user_id is not None:
            return Viewer.player(self.game_id, self.user_id)
        return Viewer.server(self.game_id, read_only=self.read_only)

    @property
    def actor(self) -> Actor:
        if self.user_id is not None:
            return Actor.client(self.user_id)
        return Actor.game_server(self.prefix, self.key_id)


# 256 random bits cannot be guessed at any cost, and a high one would let wrong keys eat the CPU.
_hasher = Scrypt(work_factor=2**8)
# For each stored hash, a fast digest of the secret that this process has seen match it.
_verified: dict[str, bytes] = {}
# By the hash of each key that has matched in this process. It is for the log, and proves nothing.
_last_known: dict[int, Credential] = {}
_UNREVOKED_KEY = (
    "SELECT id, game_id, read_only, secret_hash, expires_at FROM games_apikey"
    " WHERE prefix = %s AND revoked_at IS NULL"
)


def issue_key(
    game: Game, *, read_only: bool = False, name: str | None = None, expires_at: datetime | None = None
) -> IssuedKey:
    _check_not_past(expires_at)
    prefix, secret = f"jk_{secrets.token_urlsafe(12)}", secrets.token_urlsafe(32)
    api_key = ApiKey.objects.create(
        game=game,
        name=name,
        prefix=prefix,
        secret_hash=_hasher.hash(secret),
        read_only=read_only,
        expires_at=expires_at,
    )
    return IssuedKey(api_key, f"{prefix}.{secret}")


def update_key(api_key: ApiKey, **changes: Unpack[KeyChanges]) -> ApiKey:
    """Any key can be renamed, but one that has stopped working is never brought back."""
    keys = ApiKey.objects.filter(id=api_key.id)
    if "expires_at" in changes:
        _check_not_past(changes["expires_at"])
        keys = keys.usable()
    if changes and not keys.update(**changes):
        raise BadRequest("this key has expired or been revoked; issue a new one")
    api_key.refresh_from_db()
    return api_key


def _check_not_past(expires_at: datetime | None) -> None:
    if expires_at is not None and expires_at <= clock.now():
        raise Invalid({"expiresAt": "must be in the future"})


def get_key(game_id: str, key_id: str) -> ApiKey:
    api_key = ApiKey.objects.filter(game_id=game_id, id=key_id).first()
    if api_key is None:
        raise NotFound("API key not found")
    return api_key


def revoke_key(api_key: ApiKey) -> ApiKey:
    """A key that is already revoked keeps its first time."""
    ApiKey.objects.filter(id=api_key.id, revoked_at=None).update(revoked_at=clock.now())
    api_key.refresh_from_db()
    return api_key


def verify_key(token: str | None) -> Credential:
    """Revocation is read from the database every time; only the hashing is remembered."""
    if token is None:
        raise InvalidApiKey("send an API key as `Authorization: Bearer <key>`")
    prefix, _, secret = token.partition(".")
    if secret and not validation_error_in(token):
        for key_id, game_id, read_only, secret_hash, expires_at in run(_UNREVOKED_KEY, [prefix]):
            if secret_matches(secret, secret_hash):
                credential = Credential(key_id, game_id, prefix, bool(read_only))
                _last_known.setdefault(hash(token), credential)
                if expires_at is not None and clock.from_sql(expires_at) <= clock.now():
                    raise InvalidApiKey("the API key has expired")
                note_use(key_id)
                note_verified(token)
                return credential
    raise InvalidApiKey("the API key is malformed, unknown or revoked")


def last_known_key(token: str) -> Credential | None:
    """Which key this is, if it has ever matched in this process. It may have stopped working since."""
    return _last_known.get(hash(token))


def secret_matches(secret: str, secret_hash: str) -> bool:
    digest = hashlib.sha256(secret.encode()).digest()
    if secret_hash not in _verified:
        require_thread()
    if secret_hash not in _verified and _hasher.verify(secret, secret_hash):
        _verified[secret_hash] = digest
        if is_imported(secret_hash):
            # At the original's cost, each wrong secret would take 64 times as long. A later process can
            # try again, so a busy database must not fail the request.
            with suppress(OperationalError):
                ApiKey.objects.filter(secret_hash=secret_hash).update(secret_hash=_hasher.hash(secret))
    return hmac.compare_digest(_verified.get(secret_hash, b""), digest)
