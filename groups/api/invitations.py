from functools import partial
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from groups.api.base import GroupsViewSet
from groups.api.fields import ActorBody, EntryBody, ExpiryFilters, OptionalActorBody
from groups.queries.lookups import get_invitation
from groups.roster import read_roster
from groups.roster.json_list import RosterBody
from groups.services import invitations
from groups.services.invitations import BulkInviteWire
from groups.wire import InvitationWire, MemberWire, invitation_wire, member_wire
from junjo.errors import Invalid
from junjo.http import fields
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
    group_commit_actions: tuple[str, ...] = ("create", "accept", "decline")
    open_to_players: tuple[str, ...] = ("create", "bulk_invite", "accept", "decline", "revoke")

    def get_authenticators(self) -> Any:
        # The preview shares its path with a route that needs a key.
        is_preview = self.action_map.get(str(self.request.method).lower()) == "preview"
        return [] if is_preview else super().get_authenticators()

    @extend_schema(request=NewInvitationBody, responses={201: InvitationWire})
    def create(self, request: Request, group_id: str) -> Response:
        """Invite one player, or make a code that anyone may use."""
        body = self.read(NewInvitationBody)
        invitation = invitations.create_invitation(self.group(group_id), **body, actor=self.actor)
        return Response(invitation_wire(invitation), 201)

    @extend_schema(parameters=[PageQuery, InvitationFilters], responses=Page[InvitationWire])
    def list(self, request: Request, group_id: str) -> Response:
        """List a group's invitations, newest first."""
        scope = self.group(group_id).invitations.all()
        present = partial(invitation_wire, with_code=self.may_see_codes)
        found = InvitationFilters.apply(request, scope.valid())
        return Response(cursor_page(found, present, scope=scope, within=group_id, **PageQuery.read(request)))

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

    @extend_schema(responses=InvitationWire, auth=[])
    def preview(self, request: Request, code: str) -> Response:
        """Read an invitation by its code. No key is needed."""
        return Response(invitation_wire(get_invitation(None, code)))

    @extend_schema(request=EntryBody, responses={201: MemberWire})
    def accept(self, request: Request, code: str) -> Response:
        """Use an invitation to enter its group."""
        body = self.read_for_self(EntryBody)
        member = invitations.accept_invitation(get_invitation(self.game_id, code), **body, actor=self.actor)
        return Response(member_wire(member), 201)

    @extend_schema(request=DeclineBody, responses={204: None})
    def decline(self, request: Request, code: str) -> Response:
        """Turn an invitation down."""
        body = self.read(DeclineBody)
        invitations.decline_invitation(get_invitation(self.game_id, code), **body, actor=self.actor)
        return Response(status=204)

    @extend_schema(responses={204: None})
    def revoke(self, request: Request, code: str) -> Response:
        """Withdraw an invitation that is not used up."""
        invitations.revoke_invitation(get_invitation(self.game_id, code, deleted_too=True), actor=self.actor)
        return Response(status=204)
