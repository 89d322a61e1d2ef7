from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta
from types import NoneType

from junjo_client._binding import Resource, Transport, operation, walking
from junjo_client._calls import Call, read, read_page, write
from junjo_client._wire import duration, given, path, several
from junjo_client.models import BulkInviteResult, Invitation, Member, Page

INVITATIONS = "groups/{}/invitations"
INVITATION = "invitations/{}"


class Invitations(Resource[Transport]):
    @operation
    def create(
        self,
        group_id: str,
        *,
        target_user_id: str | None = None,
        role_id: str | None = None,
        expires_in: timedelta | str | None = None,
        max_uses: int | None = None,
        idempotency_key: str | None = None,
    ) -> Call[Invitation]:
        """Invite one player or, without a target, make a code that anyone may use."""
        body = given(
            target_user_id=target_user_id, role_id=role_id, expires_in=duration(expires_in), max_uses=max_uses
        )
        return write("POST", path(INVITATIONS, group_id), Invitation, idempotency_key, body)

    @operation
    def bulk_invite(
        self,
        group_id: str,
        user_ids: Iterable[str],
        *,
        role_id: str | None = None,
        idempotency_key: str | None = None,
    ) -> Call[BulkInviteResult]:
        """Invite up to 1,000 players. An error's `row` counts from 1."""
        lines = several(user_ids)
        for user_id in lines:
            if user_id != user_id.strip().strip("\ufeff\x1a") or "\n" in user_id or "\r" in user_id:
                raise ValueError(
                    f"{user_id!r} would not survive as a line of a list; invite it with `create`"
                )
        return _bulk(group_id, "\n".join(lines).encode(), "text/plain", role_id, idempotency_key)

    @operation
    def bulk_invite_file(
        self,
        group_id: str,
        content: bytes,
        *,
        charset: str | None = None,
        role_id: str | None = None,
        idempotency_key: str | None = None,
    ) -> Call[BulkInviteResult]:
        """Invite the players in an .xlsx or CSV file. `charset` is for CSV in neither UTF-8 nor UTF-16."""
        content_type = f"text/csv; charset={charset}" if charset else "text/csv"
        return _bulk(group_id, content, content_type, role_id, idempotency_key)

    @operation
    def get(self, code: str) -> Call[Invitation]:
        """Finds one that is used or expired too."""
        return read(path(INVITATION, code), Invitation)

    @operation
    def accept(
        self,
        code: str,
        user_id: str | None = None,
        *,
        leave_others: bool = False,
        idempotency_key: str | None = None,
    ) -> Call[Member]:
        body = given(user_id=user_id, leave_others=leave_others or None)
        return write("POST", path(f"{INVITATION}/accept", code), Member, idempotency_key, body)

    @operation
    def decline(
        self, code: str, user_id: str | None = None, *, idempotency_key: str | None = None
    ) -> Call[None]:
        body = given(user_id=user_id)
        return write("POST", path(f"{INVITATION}/decline", code), NoneType, idempotency_key, body)

    @operation
    def revoke(self, code: str, *, idempotency_key: str | None = None) -> Call[None]:
        return write("DELETE", path(INVITATION, code), NoneType, idempotency_key)

    @operation
    def list(
        self,
        group_id: str,
        *,
        include_expired: bool = False,
        include_used: bool = False,
        limit: int | None = None,
        cursor: str | None = None,
    ) -> Call[Page[Invitation]]:
        query = given(include_expired=include_expired, include_used=include_used, limit=limit, cursor=cursor)
        return read_page(path(INVITATIONS, group_id), Invitation, query)

    iterate = walking(list)


def _bulk(
    group_id: str, content: bytes, content_type: str, role_id: str | None, idempotency_key: str | None
) -> Call[BulkInviteResult]:
    where = path("groups/{}/bulk-invite", group_id)
    call = write("POST", where, BulkInviteResult, idempotency_key, query=given(role_id=role_id))
    return replace(call, content=content, content_type=content_type)
