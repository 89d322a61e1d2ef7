"""Keeping callers with no good credential out of the writers' queue, where a held lock would stall them.

A write whose credential has not been accepted lately first runs among the reads, as far as its
authentication. This decides only where a request waits: every run of it authenticates in full.
"""

import time
from collections.abc import Mapping
from contextvars import ContextVar
from typing import Any

from junjo.server.retrying import RetryLater

REMEMBERED_SECONDS = 60
MAX_REMEMBERED = 50_000

only_authenticating: ContextVar[bool] = ContextVar("only_authenticating", default=False)
# By the hash of the Authorization header. Each operation on it is atomic, so it needs no lock.
_trusted_until: dict[int, float] = {}


def was_accepted_lately(environ: Mapping[str, Any]) -> bool:
    return time.monotonic() < _trusted_until.get(_key(environ), 0)


def admit(environ: Mapping[str, Any], *, has_credential: bool) -> None:
    """A view calls this once the request has passed its authentication."""
    if has_credential:
        if len(_trusted_until) >= MAX_REMEMBERED:
            _trusted_until.clear()
        _trusted_until[_key(environ)] = time.monotonic() + REMEMBERED_SECONDS
    if only_authenticating.get():
        raise RetryLater(0)


def forget(environ: Mapping[str, Any]) -> None:
    _trusted_until.pop(_key(environ), None)


def _key(environ: Mapping[str, Any]) -> int:
    return hash(environ.get("HTTP_AUTHORIZATION"))
