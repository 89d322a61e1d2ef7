"""Providers' public keys, which each worker fetches on a thread of its own and keeps in memory."""

import asyncio
import logging
import math
import threading
import time
from contextlib import suppress
from functools import lru_cache

import orjson
from joserfc.errors import JoseError
from joserfc.jwk import JWKRegistry, Key

from events.webhooks.addresses import parse_url, without_secrets
from events.webhooks.network import AttemptError
from events.webhooks.resolver import Resolver
from events.webhooks.transport import download
from junjo.errors import SignInFailed, SignInFailure
from junjo.limits import Rate
from junjo.server.retrying import throttle

# Older keys are fetched again in the background. Past the maximum, a sign-in waits for that.
REFRESH_AFTER_SECONDS = 5 * 60
MAX_AGE_SECONDS = 10 * 60
FETCH_SECONDS = 5.0
FETCH_RATE = Rate(per_minute=3, burst=3)
MAX_KEYS = 50

# Never "oct": whoever can read a key set could sign with a shared key in it.
_PUBLIC_KEY_TYPES = ("RSA", "EC", "OKP")

logger = logging.getLogger("junjo.sign_in")


class KeySetCache:
    """The keys at one URL. The last good set is kept for as long as fetching fails."""

    def __init__(self, url: str) -> None:
        self.url = url
        self._keys: list[Key] | None = None
        self._fetched_at = self._tried_at = -math.inf
        self._failure: str | None = None
        self._fetch: threading.Thread | None = None
        self._bucket_full_at = 0.0
        self._lock = threading.Lock()

    def keys(self, *, asked_at: float) -> list[Key]:
        """`asked_at` is when the sign-in began, by `time.monotonic`."""
        # Since the last try, so that in an outage sign-ins go on instead of each waiting for a timeout.
        if self._keys is None or asked_at - self._tried_at > MAX_AGE_SECONDS:
            return self.fresh_keys(asked_at=asked_at)
        if asked_at - self._fetched_at > REFRESH_AFTER_SECONDS:
            self._start_fetch()
        return self._keys

    def fresh_keys(self, *, asked_at: float) -> list[Key]:
        """Wait for a fetch, unless one has ended since `asked_at` or there have been too many.

        A request waits on the event loop and then starts over, so call this outside any transaction.
        """
        if self._tried_at < asked_at and (fetch := self._start_fetch()):
            throttle(max(0.02, (time.monotonic() - asked_at) / 2))
            fetch.join()
        if self._keys is None:
            message = f"the provider's keys could not be fetched: {self._failure}"
            raise SignInFailed(SignInFailure.KEYS_UNAVAILABLE, message)
        return self._keys

    def _start_fetch(self) -> threading.Thread | None:
        with self._lock:
            now = time.monotonic()
            if self._fetch is None and not FETCH_RATE.wait(self._bucket_full_at, now):
                self._bucket_full_at = FETCH_RATE.take(self._bucket_full_at, now)
                self._fetch = threading.Thread(target=self._run_fetch, name="key-set", daemon=True)
                self._fetch.start()
            return self._fetch

    def _run_fetch(self) -> None:
        try:
            content = asyncio.run(download(parse_url(self.url), Resolver(), seconds=FETCH_SECONDS))
            self._keys, self._failure, self._fetched_at = _read_key_set(content), None, time.monotonic()
        except AttemptError as error:
            self._failure = str(error)
            logger.warning("could not fetch the key set at %s: %s", without_secrets(self.url), error)
        finally:
            with self._lock:
                self._fetch, self._tried_at = None, time.monotonic()


@lru_cache(maxsize=1024)
def key_set_at(url: str) -> KeySetCache:
    return KeySetCache(url)


def _read_key_set(content: bytes) -> list[Key]:
    """Keys of an unknown type, and broken ones, are skipped."""
    try:
        entries = orjson.loads(content)["keys"]
    except (LookupError, TypeError, ValueError):
        entries = None
    if not isinstance(entries, list):
        raise AttemptError('the response is not a JSON key set, such as {"keys": [...]}')
    keys = []
    for entry in entries[:MAX_KEYS]:
        if isinstance(entry, dict) and entry.get("kty") in _PUBLIC_KEY_TYPES:
            with suppress(JoseError, LookupError, TypeError, ValueError):
                keys.append(JWKRegistry.import_key(entry))
    return keys
