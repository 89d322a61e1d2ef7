from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from groups.access import shapes
from groups.access.lookups import access_invitation, access_invitation_by_code, missing_as
from groups.api.base import GroupsViewSet
from groups.api.fields import ActorBody, EntryBody, ExpiryFilters, OptionalActorBody
from groups.roster import read_roster
from groups.roster.json_list import RosterBody
from groups.rules.policy import Right
from groups.services import invitations
from groups.services.invitations import BulkInviteWire
from groups.wire import InvitationWire, MemberWire, invitation_wire, member_wire
from junjo.errors import Invalid
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.filters import Filter
from junjo.http.inputs import Query
from junjo.http.paging import Page, PageQuery, cursor_page

ROSTER_TYPES = {
    "text/csv": str,
    "text/plain": str,
    "application/json": RosterBody,
    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet": bytes,
}


class NewInvitationBody(ActorBody):
    target_user_id = fields.UserId(required=False)
    role_id = fields.Id(required=False)
    expires_in = fields.Duration(required=False)
    max_uses = fields.Integer(1, required=False)


class DeclineBody(OptionalActorBody):
    user_id = fields.UserId(required=False)


class BulkInviteQuery(Query):
    role_id = fields.Id(required=False)


class InvitationFilters(ExpiryFilters):
    include_used = Filter(
        fields.QueryFlag(default=False), using=lambda rows, too: rows if too else rows.unused()
    )


class InvitationViewSet(GroupsViewSet):
    brief_actions: tuple[str, ...] = ("create", "accept", "decline")

    @open_to(
        Callers.PLAYERS,
        shows=shapes.invitation,
        takes=["target_user_id", "role_id", "expires_in", "max_uses"],
    )
    @extend_schema(request=NewInvitationBody, responses={201: InvitationWire})
    def create(self, request: Request, group_id: str) -> Response:
        """Invite one player, or make a code that anyone may use."""
        body = self.read(NewInvitationBody)
        invitation = invitations.create_invitation(self.group(group_id), **body, actor=self.actor)
        return Response(invitation_wire(invitation), 201)

    @open_to(Callers.PLAYERS, shows=shapes.invitation)
    @extend_schema(parameters=[PageQuery, InvitationFilters], responses=Page[InvitationWire])
    def list(self, request: Request, group_id: str) -> Response:
        """List a group's invitations, newest first."""
        scope = self.group(group_id, needs=Right.INVITE).invitations.all()
        found = InvitationFilters.apply(request, scope.valid_in_bulk())
        return Response(
            cursor_page(found, invitation_wire, scope=scope, within=group_id, **PageQuery.read(request))
        )

    @open_to(Callers.ACTING)
    @extend_schema(parameters=[BulkInviteQuery], request=ROSTER_TYPES, responses=BulkInviteWire)
    def bulk_invite(self, request: Request, group_id: str) -> Response:
        """Invite up to 1,000 players from a list, a CSV file or a workbook."""
        query = BulkInviteQuery.read(request)
        sent_as = request._request
        if str(sent_as.content_type).startswith("multipart/"):
            raise Invalid(
                {"body": "must be the file itself, as `curl --data-binary @FILE` sends it, not a form"}
            )
        charset = (sent_as.content_params or {}).get("charset")
        roster = read_roster(request.body, charset=charset, plain=sent_as.content_type == "text/plain")
        return Response(invitations.bulk_invite(self.group(group_id), roster, **query, actor=self.actor))

    @open_to(Callers.ANYONE)
    @extend_schema(responses=InvitationWire, auth=[])
    def preview(self, request: Request, code: str) -> Response:
        """Read an invitation by its code. No key is needed."""
        return Response(invitation_wire(access_invitation_by_code(code)))

    @open_to(Callers.PLAYERS, shows=shapes.member, takes=["user_id", "leave_others"])
    @extend_schema(request=EntryBody, responses={201: MemberWire})
    def accept(self, request: Request, code: str) -> Response:
        """Use an invitation to enter its group."""
        body = self.read_for_self(EntryBody)
        member = invitations.accept_invitation(access_invitation(self.viewer, code), **body, actor=self.actor)
        return Response(member_wire(member), 201)

    @open_to(Callers.PLAYERS, takes=["user_id"])
    @extend_schema(request=DeclineBody, responses={204: None})
    def decline(self, request: Request, code: str) -> Response:
        """Turn an invitation down."""
        body = self.read(DeclineBody)
        invitations.decline_invitation(access_invitation(self.viewer, code), **body, actor=self.actor)
        return Response(status=204)

    @open_to(Callers.PLAYERS)
    @extend_schema(responses={204: None})
    def revoke(self, request: Request, code: str) -> Response:
        """Withdraw an invitation that is not used up."""
        invitation = access_invitation(self.viewer, code, deleted_too=True)
        with missing_as("invitation"):  # Also where its group is secret.
            invitations.revoke_invitation(invitation, actor=self.actor)
        return Response(status=204)
