from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from junjo_client._binding import Resource, Transport, operation, subscribing
from junjo_client._calls import Call, write
from junjo_client._wire import given, path, several
from junjo_client.events import Event, Notice, parse_event
from junjo_client.models import Page
from junjo_client.resources.events import event_page
from junjo_client.subscriptions import Topic

EVENTS = "users/{}/events"


class PlayerEvents(Resource[Transport]):
    """One player's events, as that player may see them. `after` is a cursor, `"start"`, or None for now.

    With `addressed=True` and `after="start"` they are the player's inbox.
    """

    @operation
    def poll(
        self,
        user_id: str,
        *,
        after: str | None = None,
        addressed: bool = False,
        types: str | Iterable[str] | None = None,
        limit: int | None = None,
        wait: int = 0,
    ) -> Call[Page[Event]]:
        """The next events, waiting up to `wait` seconds for the first. `next_cursor` is never None."""
        query = given(after=after, limit=limit, wait=wait) | _narrowed(addressed, types)
        return Call("GET", path(EVENTS, user_id), event_page, query, held_seconds=wait)

    @subscribing
    def follow(
        self,
        user_id: str,
        *,
        after: str | None = None,
        addressed: bool = False,
        types: str | Iterable[str] | None = None,
        heartbeat_timeout: float = 75.0,
    ) -> Topic:
        """Every event once, and changes of presence and profiles. It resumes by itself from its `cursor`."""
        return Topic(path(EVENTS, user_id), after, heartbeat_timeout, _narrowed(addressed, types))


class Notices(Resource[Transport]):
    """What a game's server puts in players' inboxes. `code` is the game's own name for a kind of notice."""

    @operation
    def to_player(
        self,
        user_id: str,
        code: str,
        data: dict[str, Any] | None = None,
        *,
        idempotency_key: str | None = None,
    ) -> Call[Notice]:
        return _send(path("users/{}/notices", user_id), code, data, idempotency_key)

    @operation
    def to_group(
        self,
        group_id: str,
        code: str,
        data: dict[str, Any] | None = None,
        *,
        idempotency_key: str | None = None,
    ) -> Call[Notice]:
        """It reaches those who are active now."""
        return _send(path("groups/{}/notices", group_id), code, data, idempotency_key)


def _narrowed(addressed: bool, types: str | Iterable[str] | None) -> dict[str, Any]:
    return given(addressed=addressed or None, types=",".join(several(types)) or None)


def _send(target: str, code: str, data: dict[str, Any] | None, idempotency_key: str | None) -> Call[Notice]:
    call: Call[Any] = write("POST", target, Notice, idempotency_key, given(code=code, data=data))
    return replace(call, parse=parse_event)
