from collections.abc import Iterable
from datetime import datetime
from types import NoneType

from junjo_client._binding import Resource, Transport, in_parts, operation, question
from junjo_client._calls import Call, as_json, read, write
from junjo_client._wire import decode, given, path
from junjo_client.models import EffectivePermissions, Override, Verdict

MAX_BATCH = 100
OVERRIDE = "groups/{}/members/{}/permissions/{}"


class Permissions(Resource[Transport]):
    @question
    def check(self, user_id: str, group_id: str, permission: str, *, inherit: bool = False) -> Call[Verdict]:
        """Whether the player may, and why. With `inherit`, the group's ancestors are asked too."""
        query = given(user_id=user_id, group_id=group_id, permission=permission, inherit=inherit)
        return read("permissions/check", Verdict, query)

    @in_parts
    def check_batch(
        self, checks: Iterable[tuple[str, str, str]], *, inherit: bool = False
    ) -> list[Call[list[Verdict]]]:
        """A verdict for each (user_id, group_id, permission), in order. Each 100 are one request."""
        asked = [given(user_id=user, group_id=group, permission=key) for user, group, key in checks]
        return [
            Call(
                "POST",
                "permissions/check-batch",
                lambda data: decode(list[Verdict], data["results"]),
                content=as_json(given(checks=asked[start : start + MAX_BATCH], inherit=inherit)),
                offset=start,
            )
            for start in range(0, len(asked), MAX_BATCH)
        ]

    @operation
    def effective(self, group_id: str, user_id: str, *, inherit: bool = False) -> Call[EffectivePermissions]:
        """Every key that a role or an override decides for the player. Only the owner has any other."""
        where = path("groups/{}/members/{}/effective-permissions", group_id, user_id)
        return read(where, EffectivePermissions, given(inherit=inherit))

    @operation
    def overrides(self, group_id: str, user_id: str) -> Call[list[Override]]:
        return read(path("groups/{}/members/{}/permissions", group_id, user_id), list[Override])

    @operation
    def set_override(
        self,
        group_id: str,
        user_id: str,
        permission: str,
        *,
        grant: bool,
        expires_at: datetime | None = None,
        idempotency_key: str | None = None,
    ) -> Call[Override]:
        """Grant or deny one key to one member, whatever their roles say."""
        where = path(OVERRIDE, group_id, user_id, permission)
        return write("POST", where, Override, idempotency_key, given(grant=grant, expires_at=expires_at))

    @operation
    def clear_override(
        self, group_id: str, user_id: str, permission: str, *, idempotency_key: str | None = None
    ) -> Call[None]:
        return write("DELETE", path(OVERRIDE, group_id, user_id, permission), NoneType, idempotency_key)
