"""Keeping callers with no good credential out of the writers' queue, where a held lock would stall them.

A write whose credential has not been accepted lately first runs among the reads, as far as its
authentication. This decides only where a request waits: every run of it authenticates in full.
"""

import time
from collections.abc import Mapping
from contextvars import ContextVar
from typing import Any

from junjo.server.retrying import RetryLater
from junjo.server.shared_table import SharedTable

REMEMBERED_SECONDS = 60

only_authenticating: ContextVar[bool] = ContextVar("only_authenticating", default=False)
# By the hash of the Authorization header. Its size is fixed, however many players hold tokens.
_trusted_until = SharedTable(1 << 16)


def was_accepted_lately(environ: Mapping[str, Any]) -> bool:
    return time.monotonic() < _trusted_until[_key(environ)]


def admit(environ: Mapping[str, Any], *, has_credential: bool) -> None:
    """A view calls this once the request has passed its authentication."""
    if has_credential:
        _trusted_until[_key(environ)] = time.monotonic() + REMEMBERED_SECONDS
    if only_authenticating.get():
        raise RetryLater(0)


def forget(environ: Mapping[str, Any]) -> None:
    # Only if it is there, or a flood of wrong keys would push the good ones out.
    if was_accepted_lately(environ):
        _trusted_until[_key(environ)] = 0


def _key(environ: Mapping[str, Any]) -> int:
    return hash(environ.get("HTTP_AUTHORIZATION"))
