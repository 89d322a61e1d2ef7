"""What a player's own screens list: their groups, invitations and requests."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, TypedDict

from django.db.models import Q, QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request

from games.viewer import Allowed, Viewer, nested
from groups import wire
from groups.access import shapes
from groups.access.visibility import (
    exists_for,
    exists_uninvited_for,
    in_groups_seen_by,
    in_known_groups_seen_by,
    secret_groups_inviting,
    shows_members_to,
)
from groups.api.base import GroupsViewSet
from groups.models import Invitation, JoinRequest, JoinRequestStatus, Member
from groups.models.groups import UNSHOWN_OF_GROUP
from groups.models.members import UNSHOWN_OF_MEMBER
from junjo.db.prepared import NOW, Param
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.filters import Filter, Filters, FilterShape
from junjo.http.paging import Page, PageQuery, PreparedList

_USER: Any = Param("user")


class KindFilters(Filters):
    kind = Filter(fields.Text(64), "group__kind")


class MembershipWire(TypedDict):
    group: wire.GroupWire
    member: wire.MemberWire


class ReceivedInvitationWire(TypedDict):
    group: wire.GroupWire
    invitation: wire.InvitationWire


class SentRequestWire(TypedDict):
    group: wire.GroupWire
    request: wire.JoinRequestWire


@cache
def _memberships(viewer: Viewer, filters: FilterShape, are_own: bool) -> PreparedList[Member]:
    scope = Member.objects.of_player(viewer.game_id, _USER)
    rows = KindFilters.shaped(scope.active().with_role_ids(at=NOW), filters).defer(*UNSHOWN_OF_MEMBER)
    if are_own:
        return _beside_groups(in_known_groups_seen_by(viewer, rows), scope, by="joined_at")
    return _beside_groups(in_groups_seen_by(viewer, rows, exists=_shows_members), scope, by="joined_at")


def _shows_members(viewer: Viewer) -> Q:
    """An invitation to a secret group does not show who is in it."""
    return exists_uninvited_for(viewer) & shows_members_to(viewer)


@cache
def _invitations(viewer: Viewer) -> PreparedList[Invitation]:
    scope = Invitation.objects.filter(target_user_id=_USER, group__game_id=viewer.game_id)
    return _beside_groups(in_known_groups_seen_by(viewer, scope.usable(at=NOW)), scope)


@cache
def _join_requests(viewer: Viewer) -> PreparedList[JoinRequest]:
    scope = JoinRequest.objects.filter(player__game_id=viewer.game_id, player__user_id=_USER)
    rows = scope.filter(status=JoinRequestStatus.PENDING).select_related("player")
    exists = partial(exists_for, invited_to=Param("invited_to"))
    return _beside_groups(in_groups_seen_by(viewer, rows, exists=exists), scope)


def _beside_groups(rows: QuerySet[Any], scope: QuerySet[Any], by: str = "created_at") -> PreparedList[Any]:
    live = rows.filter(group__soft_deleted_at=None).defer(*(f"group__{name}" for name in UNSHOWN_OF_GROUP))
    return PreparedList(live, scope=scope, by=by, beside="group")


class InboxViewSet(GroupsViewSet):
    fast_actions: tuple[str, ...] = ("groups", "invitations", "join_requests")

    @open_to(Callers.PLAYERS, shows=nested(Allowed(), group=shapes.group, member=shapes.member))
    @extend_schema(parameters=[PageQuery, KindFilters], responses=Page[MembershipWire])
    def groups(self, request: Request, user_id: str) -> Page[MembershipWire]:
        """List the live groups in which a player is active, newest membership first."""
        filters, values = KindFilters.choose(request)
        found = _memberships(self.viewer.outline, filters, user_id == self.viewer.user_id)
        return self._page(found, "member", wire.member_wire, user=user_id, **values)

    @open_to(Callers.PLAYERS, shows=nested(Allowed(), group=shapes.group, invitation=shapes.invitation))
    @extend_schema(parameters=[PageQuery], responses=Page[ReceivedInvitationWire])
    def invitations(self, request: Request, user_id: str) -> Page[ReceivedInvitationWire]:
        """List the invitations that are addressed to a player and can still be used, newest first."""
        self.viewer.check_is(user_id)
        return self._page(_invitations(self.viewer.outline), "invitation", wire.invitation_wire, user=user_id)

    @open_to(Callers.PLAYERS, shows=nested(Allowed(), group=shapes.group, request=shapes.JOIN_REQUEST))
    @extend_schema(parameters=[PageQuery], responses=Page[SentRequestWire])
    def join_requests(self, request: Request, user_id: str) -> Page[SentRequestWire]:
        """List a player's pending join requests, newest first."""
        self.viewer.check_is(user_id)
        found, invited_to = _join_requests(self.viewer.outline), secret_groups_inviting(self.viewer)
        return self._page(found, "request", wire.join_request_wire, user=user_id, invited_to=invited_to)

    def _page(
        self, rows: PreparedList[Any], name: str, present: Callable[[Any], Any], **values: Any
    ) -> Page[Any]:
        """Each row under `name`, beside its group."""

        def with_group(row: Any) -> dict[str, Any]:
            return {"group": wire.group_wire(row.group), name: present(row)}

        values |= PageQuery.read(self.request) | self.viewer.parameters
        return rows.page(with_group, within=self.game_id, **values)
