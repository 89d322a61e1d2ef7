"""What a player's own screens list: their groups, invitations and requests."""

from collections.abc import Callable
from typing import Any, TypedDict

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from games.models import Player
from games.viewer import Allowed, nested
from groups import wire
from groups.access import shapes
from groups.access.visibility import in_groups_seen_by, shows_members_to
from groups.api.base import GroupsViewSet
from groups.models import Group, Invitation, JoinRequest, JoinRequestStatus, Member
from junjo.http import fields
from junjo.http.bulk import filled, lean
from junjo.http.callers import Callers, open_to
from junjo.http.filters import Filter, Filters
from junjo.http.paging import Page, PageQuery, cursor_page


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


class InboxViewSet(GroupsViewSet):
    @open_to(Callers.PLAYERS, shows=nested(Allowed(), group=shapes.group, member=shapes.member))
    @extend_schema(parameters=[PageQuery, KindFilters], responses=Page[MembershipWire])
    def groups(self, request: Request, user_id: str) -> Response:
        """List the live groups in which a player is active, newest membership first."""
        scope = Member.objects.of_player(self.game_id, user_id)
        found = KindFilters.apply(request, scope.active().with_role_ids())
        found = in_groups_seen_by(self.viewer, found, shows_members_to(self.viewer))
        return self._page(found, scope, "member", wire.member_wire, by="joined_at")

    @open_to(Callers.PLAYERS, shows=nested(Allowed(), group=shapes.group, invitation=shapes.invitation))
    @extend_schema(parameters=[PageQuery], responses=Page[ReceivedInvitationWire])
    def invitations(self, request: Request, user_id: str) -> Response:
        """List the invitations that are addressed to a player and can still be used, newest first."""
        self.viewer.check_is(user_id)
        scope = Invitation.objects.filter(target_user_id=user_id, group__game_id=self.game_id)
        found = in_groups_seen_by(self.viewer, scope.usable())
        return self._page(found, scope, "invitation", wire.invitation_wire)

    @open_to(Callers.PLAYERS, shows=nested(Allowed(), group=shapes.group, request=shapes.JOIN_REQUEST))
    @extend_schema(parameters=[PageQuery], responses=Page[SentRequestWire])
    def join_requests(self, request: Request, user_id: str) -> Response:
        """List a player's pending join requests, newest first."""
        self.viewer.check_is(user_id)
        scope = JoinRequest.objects.filter(
            player__in=Player.objects.filter(game_id=self.game_id, user_id=user_id)
        )
        found = scope.filter(status=JoinRequestStatus.PENDING).select_related("player")
        return self._page(in_groups_seen_by(self.viewer, found), scope, "request", wire.join_request_wire)

    def _page(
        self,
        rows: QuerySet[Any],
        scope: QuerySet[Any],
        name: str,
        present: Callable[[Any], Any],
        by: str = "created_at",
    ) -> Response:
        """Each row under `name`, beside its group."""
        paging, live = PageQuery.read(self.request), rows.filter(group__soft_deleted_at=None)
        page = cursor_page(live, lambda row: row, scope=scope, by=by, within=self.game_id, **paging)
        groups = lean(Group.with_gone.filter(id__in=[row.group_id for row in page["items"]]), paging["limit"])
        by_id = {group.id: group for group in groups}
        found = [row for row in page["items"] if row.group_id in by_id]
        shown = list(zip(found, filled([by_id[row.group_id] for row in found]), strict=False))
        return Response(
            Page(
                items=[{"group": wire.group_wire(group), name: present(row)} for row, group in shown],
                nextCursor=shown[-1][0].id if len(shown) < len(found) else page["nextCursor"],
            )
        )
