from datetime import datetime
from types import NoneType

from junjo_client._binding import Resource, Transport, operation, walking
from junjo_client._calls import Call, read, read_page, write
from junjo_client._wire import given, path
from junjo_client.models import Ban, BanRecord, BanScope, Page


class Bans(Resource[Transport]):
    """Bans from the whole game. For one group, see `members.ban`."""

    @operation
    def create(
        self,
        user_id: str,
        *,
        reason: str | None = None,
        expires_at: datetime | None = None,
        remove_from_groups: bool = False,
        actor_user_id: str | None = None,
        idempotency_key: str | None = None,
    ) -> Call[Ban]:
        """Keep a player from entering any group. Their memberships stay, unless told otherwise."""
        body = given(
            user_id=user_id,
            reason=reason,
            expires_at=expires_at,
            remove_from_groups=remove_from_groups or None,
            actor_user_id=actor_user_id,
        )
        return write("POST", "bans", Ban, idempotency_key, body)

    @operation
    def get(self, user_id: str) -> Call[Ban]:
        """Raises NotFound unless the player is banned now."""
        return read(path("bans/{}", user_id), Ban)

    @operation
    def lift(
        self, user_id: str, *, actor_user_id: str | None = None, idempotency_key: str | None = None
    ) -> Call[None]:
        body = given(actor_user_id=actor_user_id)
        return write("DELETE", path("bans/{}", user_id), NoneType, idempotency_key, body)

    @operation
    def list(
        self, *, include_expired: bool = False, limit: int | None = None, cursor: str | None = None
    ) -> Call[Page[Ban]]:
        return read_page("bans", Ban, given(include_expired=include_expired, limit=limit, cursor=cursor))

    @operation
    def history(
        self,
        user_id: str,
        *,
        scope: BanScope | None = None,
        group_id: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
    ) -> Call[Page[BanRecord]]:
        """The bans set and lifted on a player, in groups and in the game."""
        query = given(scope=scope, group_id=group_id, limit=limit, cursor=cursor)
        return read_page(path("bans/{}/history", user_id), BanRecord, query)

    @operation
    def group_history(
        self, group_id: str, *, limit: int | None = None, cursor: str | None = None
    ) -> Call[Page[BanRecord]]:
        """The bans set and lifted in a group."""
        query = given(limit=limit, cursor=cursor)
        return read_page(path("groups/{}/bans/history", group_id), BanRecord, query)

    iterate = walking(list)
    iterate_history = walking(history)
    iterate_group_history = walking(group_history)
