from collections.abc import Iterable
from datetime import datetime

from junjo_client._binding import Resource, Transport, operation, walking
from junjo_client._calls import Call, read_page
from junjo_client._wire import given, path, several
from junjo_client.models import AuditEntry, Page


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
