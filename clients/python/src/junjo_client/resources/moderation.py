from datetime import datetime
from types import NoneType
from typing import Literal

from junjo_client._binding import Resource, Transport, operation, walking
from junjo_client._calls import Call, read, read_page, write
from junjo_client._wire import given, path
from junjo_client.models import Mute, Page, Report, ReportCategory, ReportReceipt, ReportStatus

MUTE = "mutes/{}"


class Reports(Resource[Transport]):
    """Players make them; only the server reads and resolves them."""

    @operation
    def create(
        self,
        category: ReportCategory,
        *,
        message_id: str | None = None,
        user_id: str | None = None,
        group_id: str | None = None,
        note: str | None = None,
        idempotency_key: str | None = None,
    ) -> Call[ReportReceipt]:
        """Name exactly one target. It needs a player's token, or `acting_as`."""
        body = given(category=category, message_id=message_id, user_id=user_id, group_id=group_id, note=note)
        return write("POST", "reports", ReportReceipt, idempotency_key, body)

    @operation
    def get(self, report_id: str) -> Call[Report]:
        return read(path("reports/{}", report_id), Report)

    @operation
    def list(
        self,
        *,
        status: ReportStatus | None = None,
        category: ReportCategory | None = None,
        user_id: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
    ) -> Call[Page[Report]]:
        """Newest first. `user_id` is the reported player, or a reported message's author."""
        query = given(status=status, category=category, user_id=user_id, limit=limit, cursor=cursor)
        return read_page("reports", Report, query)

    @operation
    def resolve(
        self,
        report_id: str,
        outcome: Literal["actioned", "dismissed"],
        *,
        note: str | None = None,
        idempotency_key: str | None = None,
    ) -> Call[Report]:
        """It closes every open report on the same target."""
        body = given(outcome=outcome, note=note)
        return write("POST", path("reports/{}/resolve", report_id), Report, idempotency_key, body)

    iterate = walking(list)


class Mutes(Resource[Transport]):
    """Mutes in the whole game. For one group, deny the member `junjo.chat`."""

    @operation
    def set(
        self,
        user_id: str,
        *,
        reason: str | None = None,
        expires_at: datetime | None = None,
        idempotency_key: str | None = None,
    ) -> Call[Mute]:
        """A repeat replaces the mute."""
        return write(
            "PUT", path(MUTE, user_id), Mute, idempotency_key, given(reason=reason, expires_at=expires_at)
        )

    @operation
    def get(self, user_id: str) -> Call[Mute]:
        """Raises NotFound unless the player is muted now."""
        return read(path(MUTE, user_id), Mute)

    @operation
    def lift(self, user_id: str, *, idempotency_key: str | None = None) -> Call[None]:
        return write("DELETE", path(MUTE, user_id), NoneType, idempotency_key)

    @operation
    def list(
        self, *, include_expired: bool = False, limit: int | None = None, cursor: str | None = None
    ) -> Call[Page[Mute]]:
        return read_page("mutes", Mute, given(include_expired=include_expired, limit=limit, cursor=cursor))

    iterate = walking(list)
