from collections.abc import Iterable

from junjo_client._binding import Resource, Transport, operation, walking
from junjo_client._calls import Call, read, read_page, write
from junjo_client._wire import given, path, several
from junjo_client.models import JoinRequest, JoinRequestStatus, Page

REQUESTS = "groups/{}/join-requests"
REQUEST = "groups/{}/join-requests/{}"


class JoinRequests(Resource[Transport]):
    @operation
    def create(
        self,
        group_id: str,
        user_id: str | None = None,
        *,
        message: str | None = None,
        idempotency_key: str | None = None,
    ) -> Call[JoinRequest]:
        """Ask to join. A player who is already waiting gets that request back."""
        body = given(user_id=user_id, message=message)
        return write("POST", path(REQUESTS, group_id), JoinRequest, idempotency_key, body)

    @operation
    def get(self, group_id: str, request_id: str) -> Call[JoinRequest]:
        return read(path(REQUEST, group_id, request_id), JoinRequest)

    @operation
    def approve(
        self,
        group_id: str,
        request_id: str,
        *,
        role_id: str | None = None,
        actor_user_id: str | None = None,
        idempotency_key: str | None = None,
    ) -> Call[JoinRequest]:
        """Let the player in. If a ban or the cap keeps them out, the request stays pending."""
        where = path(f"{REQUEST}/approve", group_id, request_id)
        body = given(role_id=role_id, actor_user_id=actor_user_id)
        return write("POST", where, JoinRequest, idempotency_key, body)

    @operation
    def reject(
        self,
        group_id: str,
        request_id: str,
        *,
        reason: str | None = None,
        actor_user_id: str | None = None,
        idempotency_key: str | None = None,
    ) -> Call[JoinRequest]:
        body = given(reason=reason, actor_user_id=actor_user_id)
        return write(
            "POST", path(f"{REQUEST}/reject", group_id, request_id), JoinRequest, idempotency_key, body
        )

    @operation
    def withdraw(
        self, group_id: str, request_id: str, *, idempotency_key: str | None = None
    ) -> Call[JoinRequest]:
        return write("POST", path(f"{REQUEST}/withdraw", group_id, request_id), JoinRequest, idempotency_key)

    @operation
    def list(
        self,
        group_id: str,
        *,
        status: JoinRequestStatus | Iterable[JoinRequestStatus] = "pending",
        user_id: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        include_profile: bool = False,
    ) -> Call[Page[JoinRequest]]:
        """An empty `status` lists them all."""
        query = given(
            include="profile" if include_profile else None,
            status=",".join(several(status)),
            user_id=user_id,
            limit=limit,
            cursor=cursor,
        )
        return read_page(path(REQUESTS, group_id), JoinRequest, query)

    iterate = walking(list)
