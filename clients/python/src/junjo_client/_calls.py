"""A call, described without making it, so that one description serves both clients."""

import json
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Generic, TypeVar

from junjo_client._wire import decode
from junjo_client.models import Page

T = TypeVar("T")


@dataclass(frozen=True)
class Call(Generic[T]):
    method: str
    path: str
    parse: Callable[[Any], T]
    query: dict[str, Any] = field(default_factory=dict)
    content: bytes | None = None
    content_type: str = "application/json"
    # Writes have one, but for minting a token, signing in and marking as read, which are harmless twice.
    idempotency_key: str | None = None
    sends_credential: bool = True
    waits_out_rate_limit: bool = True
    cursor_parameter: str = "cursor"
    # How long the server may hold it on purpose, on top of the timeout.
    held_seconds: float = 0
    # For a part of a longer list: how many items came before it, which an error's index must count too.
    offset: int = 0

    def continued(self, cursor: str) -> "Call[T]":
        return replace(self, query=self.query | {self.cursor_parameter: cursor})


def read(path: str, shape: type[T], query: dict[str, Any] | None = None) -> Call[T]:
    return Call("GET", path, partial(decode, shape), query or {})


def read_page(
    path: str, item: type[T], query: dict[str, Any], *, cursor_parameter: str = "cursor"
) -> Call[Page[T]]:
    def parse(data: Any) -> Page[T]:
        return Page(items=[decode(item, entry) for entry in data["items"]], next_cursor=data["nextCursor"])

    return Call("GET", path, parse, query, cursor_parameter=cursor_parameter)


def write(
    method: str,
    path: str,
    shape: type[T],
    idempotency_key: str | None,
    body: dict[str, Any] | None = None,
    *,
    query: dict[str, Any] | None = None,
) -> Call[T]:
    return Call(
        method,
        path,
        partial(decode, shape),
        query or {},
        content=None if body is None else as_json(body),
        idempotency_key=str(uuid.uuid4()) if idempotency_key is None else idempotency_key,
    )


def as_json(body: dict[str, Any]) -> bytes:
    return json.dumps(body, separators=(",", ":"), allow_nan=False).encode()
