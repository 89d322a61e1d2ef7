from collections.abc import Iterable
from types import NoneType
from typing import Any

from junjo_client._binding import Resource, Transport, operation, subscribing, walking
from junjo_client._calls import Call, read, read_page, write
from junjo_client._wire import UNSET, Unset, changes, given, path, several
from junjo_client.models import Group, Page, Visibility
from junjo_client.subscriptions import Topic

GROUP = "groups/{}"


class Groups(Resource[Transport]):
    @operation
    def create(
        self,
        *,
        kind: str,
        name: str,
        visibility: Visibility | None = None,
        metadata: dict[str, Any] | None = None,
        creator_user_id: str | None = None,
        default_role_id: str | None = None,
        max_members: int | None = None,
        accepts_requests: bool | None = None,
        passcode: str | None = None,
        leave_others: bool = False,
        properties: dict[str, Any] | None = None,
        requirements: dict[str, float] | None = None,
        idempotency_key: str | None = None,
    ) -> Call[Group]:
        """A group is invite-only unless told otherwise. Its creator becomes its first member."""
        body = given(
            kind=kind,
            name=name,
            visibility=visibility,
            metadata=metadata,
            creator_user_id=creator_user_id,
            default_role_id=default_role_id,
            max_members=max_members,
            accepts_requests=accepts_requests,
            passcode=passcode,
            leave_others=leave_others or None,
            properties=properties,
            requirements=requirements,
        )
        return write("POST", "groups", Group, idempotency_key, body)

    @operation
    def get(self, group_id: str, *, viewer: str | None = None) -> Call[Group]:
        """With a `viewer`, a secret group is found only if that player is in it."""
        return read(path(GROUP, group_id), Group, given(viewer=viewer))

    @operation
    def update(
        self,
        group_id: str,
        *,
        name: str | Unset = UNSET,
        visibility: Visibility | Unset = UNSET,
        metadata: dict[str, Any] | Unset = UNSET,
        default_role_id: str | Unset | None = UNSET,
        max_members: int | Unset | None = UNSET,
        accepts_requests: bool | Unset = UNSET,
        passcode: str | Unset | None = UNSET,
        properties: dict[str, Any] | Unset = UNSET,
        requirements: dict[str, float] | Unset | None = UNSET,
        if_version: int | None = None,
        idempotency_key: str | None = None,
    ) -> Call[Group]:
        """Change the fields that are given. None clears one.

        Metadata and requirements are replaced whole. Properties are merged, and None removes one of them.
        """
        body = changes(
            name=name,
            visibility=visibility,
            metadata=metadata,
            default_role_id=default_role_id,
            max_members=max_members,
            accepts_requests=accepts_requests,
            passcode=passcode,
            properties=properties,
            requirements=requirements,
        )
        return write(
            "PATCH", path(GROUP, group_id), Group, idempotency_key, body | given(if_version=if_version)
        )

    @operation
    def delete(self, group_id: str, *, idempotency_key: str | None = None) -> Call[Group]:
        """It can be restored for 7 days."""
        return write("DELETE", path(GROUP, group_id), Group, idempotency_key)

    @operation
    def hard_delete(self, group_id: str, *, idempotency_key: str | None = None) -> Call[None]:
        """Delete it for good, with its members, roles and invitations."""
        return write("DELETE", path(GROUP, group_id), NoneType, idempotency_key, query=given(hard=True))

    @operation
    def restore(self, group_id: str, *, idempotency_key: str | None = None) -> Call[Group]:
        return write("POST", path(f"{GROUP}/restore", group_id), Group, idempotency_key)

    @operation
    def set_parent(
        self, group_id: str, parent_group_id: str | None, *, idempotency_key: str | None = None
    ) -> Call[Group]:
        """None clears the parent."""
        body = changes(parent_group_id=parent_group_id)
        return write("PUT", path(f"{GROUP}/parent", group_id), Group, idempotency_key, body)

    @operation
    def set_owner(
        self, group_id: str, user_id: str | None, *, idempotency_key: str | None = None
    ) -> Call[Group]:
        """Hand the group over to an active member. None leaves it without an owner."""
        return write(
            "PUT", path(f"{GROUP}/owner", group_id), Group, idempotency_key, changes(user_id=user_id)
        )

    @operation
    def children(self, group_id: str) -> Call[list[Group]]:
        return read(path(f"{GROUP}/children", group_id), list[Group])

    @operation
    def list(
        self,
        *,
        q: str | None = None,
        kind: str | None = None,
        visibility: Visibility | None = None,
        has_room: bool | None = None,
        accepts_requests: bool | None = None,
        where: str | Iterable[str] | None = None,
        sort: str | None = None,
        joinable_by: str | None = None,
        viewer: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
    ) -> Call[Page[Group]]:
        """Newest first, unless `sort` is given, such as "-level" or "name".

        `q` is part of the name, and `where` takes conditions such as "lang:de" and "level>=5". `viewer` hides
        secret groups that the player is not in.
        """
        query = given(
            q=q or None,
            kind=kind,
            visibility=visibility,
            has_room=has_room,
            accepts_requests=accepts_requests,
            where=several(where) or None,
            sort=sort,
            joinable_by=joinable_by,
            viewer=viewer,
            limit=limit,
            cursor=cursor,
        )
        return read_page("groups", Group, query)

    iterate = walking(list)

    @subscribing
    def subscribe(
        self,
        group_id: str,
        *,
        last_event_id: str | None = None,
        types: str | Iterable[str] | None = None,
        heartbeat_timeout: float = 75.0,
    ) -> Topic:
        """The group's events from now on, or from after `last_event_id`. It reconnects and resumes itself.

        A connection that is silent for `heartbeat_timeout` seconds counts as lost.
        """
        query = given(types=",".join(several(types)) or None)
        return Topic(path("events/{}", group_id), last_event_id, heartbeat_timeout, query)
