from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from junjo_client._binding import Resource, Transport, operation, walking
from junjo_client._calls import Call, read_page, write
from junjo_client._wire import given, path
from junjo_client.models import Page, RankedGroup

COUNTERS = "groups/{}/counters"


class Counters(Resource[Transport]):
    @operation
    def add(
        self, group_id: str, amounts: Mapping[str, int], *, idempotency_key: str | None = None
    ) -> Call[dict[str, int]]:
        """Add to all of these counters, or to none if one would go below 0. Returns all of the group's."""
        call = write(
            "POST", path(COUNTERS, group_id), dict[str, int], idempotency_key, given(add=dict(amounts))
        )
        return replace(call, parse=_counters)

    @operation
    def get(self, group_id: str) -> Call[dict[str, int]]:
        return Call("GET", path(COUNTERS, group_id), _counters)

    @operation
    def ranking(
        self, counter: str, *, kind: str | None = None, limit: int | None = None, cursor: str | None = None
    ) -> Call[Page[RankedGroup]]:
        """Groups by this counter, highest first. Ties share a rank."""
        return read_page(
            path("rankings/{}", counter), RankedGroup, given(kind=kind, limit=limit, cursor=cursor)
        )

    iterate_ranking = walking(ranking)


def _counters(data: Any) -> dict[str, int]:
    return dict(data["counters"])
