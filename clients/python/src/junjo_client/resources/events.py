from collections.abc import Iterable
from typing import Any

from junjo_client._binding import Resource, Transport, operation, subscribing
from junjo_client._calls import Call
from junjo_client._wire import given, several
from junjo_client.events import Event, parse_event
from junjo_client.models import Page
from junjo_client.subscriptions import Topic


class Events(Resource[Transport]):
    """The feed of all the game's events. `after` is a stored cursor, `"start"`, or None for now."""

    @operation
    def poll(
        self,
        *,
        after: str | None = None,
        types: str | Iterable[str] | None = None,
        limit: int | None = None,
        wait: int = 0,
    ) -> Call[Page[Event]]:
        """The next events, waiting up to `wait` seconds for the first. `next_cursor` is never None."""
        query = given(after=after, types=",".join(several(types)) or None, limit=limit, wait=wait)
        return Call("GET", "events", event_page, query, held_seconds=wait)

    @subscribing
    def follow(
        self,
        *,
        after: str | None = None,
        types: str | Iterable[str] | None = None,
        heartbeat_timeout: float = 75.0,
    ) -> Topic:
        """Every event once, for as long as you read. Store its `cursor` when you have handled one."""
        return Topic("events", after, heartbeat_timeout, given(types=",".join(several(types)) or None))


def event_page(data: Any) -> Page[Event]:
    return Page(items=[parse_event(item) for item in data["items"]], next_cursor=data["nextCursor"])
