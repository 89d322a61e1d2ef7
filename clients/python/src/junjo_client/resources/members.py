from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from typing import Any, Literal

from junjo_client._binding import Resource, Transport, operation, walking
from junjo_client._calls import Call, read, read_page, write
from junjo_client._wire import UNSET, Unset, changes, given, path, several
from junjo_client.models import Member, MemberStatus, Page

MEMBERS = "groups/{}/members"
MEMBER = "groups/{}/members/{}"


class Members(Resource[Transport]):
    @operation
    def add(
        self,
        group_id: str,
        user_id: str,
        *,
        role_id: str | None = None,
        leave_others: bool = False,
        actor_user_id: str | None = None,
        idempotency_key: str | None = None,
    ) -> Call[Member]:
        """Put a player in, whatever the group's visibility or passcode."""
        body = given(
            user_id=user_id, role_id=role_id, leave_others=leave_others or None, actor_user_id=actor_user_id
        )
        return write("POST", path(MEMBERS, group_id), Member, idempotency_key, body)

    @operation
    def join(
        self,
        group_id: str,
        user_id: str | None = None,
        *,
        passcode: str | None = None,
        leave_others: bool = False,
        idempotency_key: str | None = None,
    ) -> Call[Member]:
        """A player enters a public group by themselves."""
        body = given(user_id=user_id, passcode=passcode, leave_others=leave_others or None)
        call = write("POST", path("groups/{}/join", group_id), Member, idempotency_key, body)
        # A player who guesses too fast should be told so, not have the guess queued.
        return replace(call, waits_out_rate_limit=passcode is None)

    @operation
    def leave(
        self, group_id: str, user_id: str | None = None, *, idempotency_key: str | None = None
    ) -> Call[Member]:
        return write(
            "POST", path("groups/{}/leave", group_id), Member, idempotency_key, given(user_id=user_id)
        )

    @operation
    def kick(
        self, group_id: str, user_id: str, *, reason: str | None = None, idempotency_key: str | None = None
    ) -> Call[Member]:
        """Remove a member, who may come back."""
        body = given(reason=reason)
        return write("POST", path(f"{MEMBER}/kick", group_id, user_id), Member, idempotency_key, body)

    @operation
    def ban(
        self,
        group_id: str,
        user_id: str,
        *,
        reason: str | None = None,
        expires_at: datetime | None = None,
        actor_user_id: str | None = None,
        idempotency_key: str | None = None,
    ) -> Call[Member]:
        """Remove a player from this group and keep them out. They need not be a member."""
        body = given(reason=reason, expires_at=expires_at, actor_user_id=actor_user_id)
        return write("POST", path(f"{MEMBER}/ban", group_id, user_id), Member, idempotency_key, body)

    @operation
    def unban(
        self,
        group_id: str,
        user_id: str,
        *,
        actor_user_id: str | None = None,
        idempotency_key: str | None = None,
    ) -> Call[Member]:
        body = given(actor_user_id=actor_user_id)
        return write("DELETE", path(f"{MEMBER}/ban", group_id, user_id), Member, idempotency_key, body)

    @operation
    def get(self, group_id: str, user_id: str) -> Call[Member]:
        """Finds former members too: look at `status`."""
        return read(path(MEMBER, group_id, user_id), Member)

    @operation
    def get_by_id(self, member_id: str) -> Call[Member]:
        return read(path("members/{}", member_id), Member)

    @operation
    def update(
        self,
        group_id: str,
        user_id: str,
        *,
        metadata: dict[str, Any] | Unset = UNSET,
        notes_public: str | Unset | None = UNSET,
        notes_private: str | Unset | None = UNSET,
        if_version: int | None = None,
        idempotency_key: str | None = None,
    ) -> Call[Member]:
        """Change the fields that are given. None clears a note, and metadata is replaced whole."""
        body = changes(metadata=metadata, notes_public=notes_public, notes_private=notes_private)
        body |= given(if_version=if_version)
        return write("PATCH", path(MEMBER, group_id, user_id), Member, idempotency_key, body)

    @operation
    def assign_role(
        self,
        group_id: str,
        user_id: str,
        role_id: str,
        *,
        expires_at: datetime | None = None,
        actor_user_id: str | None = None,
        idempotency_key: str | None = None,
    ) -> Call[Member]:
        where = path(MEMBER + "/roles/{}", group_id, user_id, role_id)
        return write(
            "POST", where, Member, idempotency_key, given(expires_at=expires_at, actor_user_id=actor_user_id)
        )

    @operation
    def unassign_role(
        self,
        group_id: str,
        user_id: str,
        role_id: str,
        *,
        actor_user_id: str | None = None,
        idempotency_key: str | None = None,
    ) -> Call[Member]:
        where = path(MEMBER + "/roles/{}", group_id, user_id, role_id)
        return write("DELETE", where, Member, idempotency_key, given(actor_user_id=actor_user_id))

    @operation
    def list_for_user(self, user_id: str) -> Call[list[Member]]:
        """A player's newest 1,000 memberships, in any status."""
        return read(path("users/{}/members", user_id), list[Member])

    @operation
    def list(
        self,
        group_id: str,
        *,
        status: MemberStatus | Iterable[MemberStatus] | None = None,
        role_id: str | None = None,
        permission: str | None = None,
        sort: Literal["rank"] | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        online: bool | None = None,
        include_profile: bool = False,
    ) -> Call[Page[Member]]:
        """Newest first. With no `status`, role, permission or `sort`, former members are listed too."""
        query = given(
            online=online,
            include="profile" if include_profile else None,
            status=",".join(several(status)) or None,
            role_id=role_id,
            permission=permission,
            sort=sort,
            limit=limit,
            cursor=cursor,
        )
        return read_page(path(MEMBERS, group_id), Member, query)

    iterate = walking(list)
