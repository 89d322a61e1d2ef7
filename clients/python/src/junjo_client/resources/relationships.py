from types import NoneType
from typing import Literal

from junjo_client._binding import Resource, Transport, operation
from junjo_client._calls import Call, read, write
from junjo_client._wire import given, path
from junjo_client.models import Relationship

RELATIONSHIP = "groups/{}/relationships/{}"


class Relationships(Resource[Transport]):
    """How one group regards another. `mutual` applies a change in both directions."""

    @operation
    def set(
        self,
        group_id: str,
        other_group_id: str,
        type: str,
        *,
        mutual: bool = False,
        idempotency_key: str | None = None,
    ) -> Call[Relationship]:
        where = path(RELATIONSHIP, group_id, other_group_id)
        return write("PUT", where, Relationship, idempotency_key, given(type=type, mutual=mutual))

    @operation
    def get(self, group_id: str, other_group_id: str) -> Call[Relationship]:
        return read(path(RELATIONSHIP, group_id, other_group_id), Relationship)

    @operation
    def clear(
        self, group_id: str, other_group_id: str, *, mutual: bool = False, idempotency_key: str | None = None
    ) -> Call[None]:
        where = path(RELATIONSHIP, group_id, other_group_id)
        return write("DELETE", where, NoneType, idempotency_key, query=given(mutual=mutual))

    @operation
    def list(
        self, group_id: str, *, direction: Literal["out", "in"] | None = None, after: str | None = None
    ) -> Call[list[Relationship]]:
        """With `direction="in"`, what other groups hold towards this one.

        That list stops at 1,000. To go on, give the id of its last group as `after`.
        """
        return read(
            path("groups/{}/relationships", group_id),
            list[Relationship],
            given(direction=direction, after=after),
        )
