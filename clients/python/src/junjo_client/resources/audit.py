from collections.abc import Iterable
from datetime import datetime
from functools import partial
from typing import Any

from junjo_client._binding import Resource, Transport, operation, walking
from junjo_client._calls import Call, read_page
from junjo_client._wire import decode, given, path, several
from junjo_client.models import AuditEntry, Checkpoint, Page


class Audit(Resource[Transport]):
    @operation
    def list(
        self,
        group_id: str,
        *,
        limit: int | None = None,
        before: datetime | str | None = None,
        actions: Iterable[str] | None = None,
        since: datetime | None = None,
        target_id: str | None = None,
        actor_user_id: str | None = None,
    ) -> Call[Page[AuditEntry]]:
        """A group's log, newest first. `before` is a time, a page's `next_cursor` or an entry's id.

        An empty `actions` is no filter.
        """
        query = given(
            limit=limit,
            before=before,
            actions=several(actions),
            since=since,
            target_id=target_id,
            actor_user_id=actor_user_id,
        )
        return read_page(path("groups/{}/audit", group_id), AuditEntry, query, cursor_parameter="before")

    iterate = walking(list)

    @operation
    def poll(
        self, *, after: str | None = None, limit: int | None = None, wait: int = 0
    ) -> Call[Page[AuditEntry]]:
        """The next of all the game's entries, oldest first, waiting up to `wait` seconds for the first.

        `after` is a stored cursor, `"start"`, or None for now. `next_cursor` is never None.
        """
        return Call("GET", "audit", _feed_page, given(after=after, limit=limit, wait=wait), held_seconds=wait)

    @operation
    def checkpoint(self) -> Call[Checkpoint]:
        """The signed head of the game's log, to keep where the server's operators cannot change it."""
        return Call("GET", "audit/checkpoint", partial(decode, Checkpoint))


def _feed_page(data: Any) -> Page[AuditEntry]:
    return Page(items=[decode(AuditEntry, item) for item in data["items"]], next_cursor=data["nextCursor"])
