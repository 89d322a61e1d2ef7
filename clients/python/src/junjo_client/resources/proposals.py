from collections.abc import Iterable
from datetime import timedelta
from typing import Any, Literal

from junjo_client._binding import Resource, Transport, operation, walking
from junjo_client._calls import Call, read_page, write
from junjo_client._wire import duration, given, path, several
from junjo_client.models import Page, Proposal, ProposalStatus

PROPOSALS = "groups/{}/proposals"


class Proposals(Resource[Transport]):
    """Agreements between two groups: one proposes, and the other decides."""

    @operation
    def create(
        self,
        group_id: str,
        to_group_id: str,
        type: str | None = None,
        *,
        link: Literal["parent", "child"] | None = None,
        metadata: dict[str, Any] | None = None,
        lasts_for: timedelta | str | None = None,
        idempotency_key: str | None = None,
    ) -> Call[Proposal]:
        """Offer a relationship of this `type`, or with `link` to make the other group a parent or a child."""
        body = given(
            to_group_id=to_group_id, type=type, link=link, metadata=metadata, lasts_for=duration(lasts_for)
        )
        return write("POST", path(PROPOSALS, group_id), Proposal, idempotency_key, body)

    @operation
    def accept(self, proposal_id: str, *, idempotency_key: str | None = None) -> Call[Proposal]:
        return write("POST", path("proposals/{}/accept", proposal_id), Proposal, idempotency_key)

    @operation
    def decline(self, proposal_id: str, *, idempotency_key: str | None = None) -> Call[Proposal]:
        return write("POST", path("proposals/{}/decline", proposal_id), Proposal, idempotency_key)

    @operation
    def withdraw(self, proposal_id: str, *, idempotency_key: str | None = None) -> Call[Proposal]:
        return write("POST", path("proposals/{}/withdraw", proposal_id), Proposal, idempotency_key)

    @operation
    def list(
        self,
        group_id: str,
        *,
        direction: Literal["in", "out", "both"] | None = None,
        status: ProposalStatus | Iterable[ProposalStatus] | None = None,
        limit: int | None = None,
        cursor: str | None = None,
    ) -> Call[Page[Proposal]]:
        query = given(
            direction=direction, status=",".join(several(status)) or None, limit=limit, cursor=cursor
        )
        return read_page(path(PROPOSALS, group_id), Proposal, query)

    iterate = walking(list)
