from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from groups.access import shapes
from groups.access.lookups import access_join_request
from groups.api.base import GroupsViewSet
from groups.api.fields import OptionalActorBody, SelfBody
from groups.models import JoinRequestStatus
from groups.rules.policy import Right
from groups.services import join_requests
from groups.wire import JoinRequestWire, join_request_wire
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.filters import Filter, Filters
from junjo.http.inputs import query_values
from junjo.http.paging import Page, PageQuery, cursor_page
from players.api.including import includes_profiles


class NewJoinRequestBody(SelfBody):
    message = fields.Reason()


class ApproveBody(OptionalActorBody):
    role_id = fields.Text(required=False, blank_is_unset=True)


class RejectBody(OptionalActorBody):
    reason = fields.Reason()


class JoinRequestFilters(Filters):
    status = Filter(fields.Choices(JoinRequestStatus.values, default=["pending"]), lookup_expr="in")
    user_id = Filter(fields.Text(), "player__user_id")


class JoinRequestViewSet(GroupsViewSet):
    brief_actions: tuple[str, ...] = ("create", "approve", "reject", "withdraw")

    @open_to(Callers.PLAYERS, shows=shapes.JOIN_REQUEST, takes=["user_id", "message"])
    @extend_schema(request=NewJoinRequestBody, responses={200: JoinRequestWire, 201: JoinRequestWire})
    def create(self, request: Request, group_id: str) -> Response:
        """Ask to join a group. A repeat returns the pending request."""
        body = self.read_for_self(NewJoinRequestBody)
        join_request, is_new = join_requests.request_to_join(self.group(group_id), **body, actor=self.actor)
        return Response(join_request_wire(join_request), 201 if is_new else 200)

    @open_to(Callers.PLAYERS, shows=shapes.JOIN_REQUEST)
    @extend_schema(parameters=[PageQuery, JoinRequestFilters], responses=Page[JoinRequestWire])
    @includes_profiles(items="userId")
    def list(self, request: Request, group_id: str) -> Response:
        """List a group's join requests, newest first; by default the pending ones."""
        is_own = self.viewer.is_player and query_values(request).get("userId") == [self.viewer.user_id]
        scope = self.group(group_id, needs=None if is_own else Right.INVITE).join_requests.all()
        if is_own:
            scope = scope.filter(player__user_id=self.viewer.user_id)
        found = JoinRequestFilters.apply(request, scope).select_related("player")
        return Response(cursor_page(found, join_request_wire, scope=scope, **PageQuery.read(request)))

    @open_to(Callers.PLAYERS, shows=shapes.JOIN_REQUEST)
    @extend_schema(responses=JoinRequestWire)
    def retrieve(self, request: Request, group_id: str, request_id: str) -> Response:
        """Read a join request."""
        return Response(join_request_wire(access_join_request(self.viewer, group_id, request_id)))

    @open_to(Callers.PLAYERS, shows=shapes.JOIN_REQUEST, takes=["role_id"])
    @extend_schema(request=ApproveBody, responses=JoinRequestWire)
    def approve(self, request: Request, group_id: str, request_id: str) -> Response:
        """Let the player in."""
        body = self.read(ApproveBody)
        approved = join_requests.approve_request(self.group(group_id), request_id, **body, actor=self.actor)
        return Response(join_request_wire(approved))

    @open_to(Callers.PLAYERS, shows=shapes.JOIN_REQUEST, takes=["reason"])
    @extend_schema(request=RejectBody, responses=JoinRequestWire)
    def reject(self, request: Request, group_id: str, request_id: str) -> Response:
        """Turn the request down. The player may ask again."""
        body = self.read(RejectBody)
        rejected = join_requests.reject_request(self.group(group_id), request_id, **body, actor=self.actor)
        return Response(join_request_wire(rejected))

    @open_to(Callers.PLAYERS, shows=shapes.JOIN_REQUEST)
    @extend_schema(request=None, responses=JoinRequestWire)
    def withdraw(self, request: Request, group_id: str, request_id: str) -> Response:
        """Take the request back, for the player who made it."""
        withdrawn = join_requests.withdraw_request(self.group(group_id), request_id, actor=self.actor)
        return Response(join_request_wire(withdrawn))
