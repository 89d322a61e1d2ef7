from typing import Annotated, Any, TypedDict

from django.db.models import prefetch_related_objects
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.request import Request
from rest_framework.response import Response

from admin_api.recording import APPLICANT, GROUP, PLAYER, Logged
from admin_api.views import AdminViewSet
from audit.operations.actions import OperationAction
from groups.api.invitations import InvitationViewSet
from groups.api.join_requests import JoinRequestViewSet
from groups.api.members import KickBody, MemberViewSet
from groups.models import Member, Role, Status
from groups.models.members import MemberQuerySet
from groups.queries.browsing import members_of, roles_of
from groups.queries.member_lists import holding_role
from junjo.clock import iso
from junjo.db.batches import drop_prefetched
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.filters import Filter, Filters
from junjo.http.paging import OffsetPage, OffsetQuery, offset_page
from junjo.http.wire import Time


class MemberListFilters(Filters):
    status = Filter(
        fields.Choice([*Status.values, "all"], default="active"),
        using=lambda members, status: members if status == "all" else members.filter(status=status),
    )
    q = Filter(
        fields.Id(help_text="Part of the game's own user id, in any case."), using=MemberQuerySet.search
    )
    role_id = Filter(fields.Text(help_text="Only members who hold this role."), using=holding_role)


class HeldRoleWire(TypedDict):
    id: str
    name: str
    priority: int
    color: str | None
    isDefault: bool


class AdminMemberWire(TypedDict):
    id: str
    groupId: str
    externalUserId: str
    junjoUserId: str
    status: Annotated[str, Status]
    roles: list[HeldRoleWire]
    roleExpiries: dict[str, Time]
    metadata: dict[str, Any]
    notesPublic: str | None
    notesPrivate: str | None
    invitationId: str | None
    joinedAt: Time
    leftAt: Time | None
    bannedUntil: Time | None
    version: int


def held_role_wire(role: Role) -> HeldRoleWire:
    return {
        "id": role.id,
        "name": role.name,
        "priority": role.priority,
        "color": role.color,
        "isDefault": role.is_default,
    }


def admin_member_wire(member: Member) -> AdminMemberWire:
    return {
        "id": member.id,
        "groupId": member.group_id,
        "externalUserId": member.user_id,
        "junjoUserId": member.player.junjo_user_id,
        "status": member.status,
        "roles": [held_role_wire(role) for role in roles_of(member)],
        "roleExpiries": {
            held.role_id: iso(held.expires_at) for held in member.assignments.all() if held.expires_at
        },
        "metadata": member.metadata,
        "notesPublic": member.notes_public,
        "notesPrivate": member.notes_private,
        "invitationId": member.invitation_id,
        "joinedAt": iso(member.joined_at),
        "leftAt": iso(member.left_at),
        "bannedUntil": iso(member.banned_until),
        "version": member.version,
    }


@extend_schema_view(
    retrieve=extend_schema(responses=AdminMemberWire),
    partial_update=extend_schema(responses=AdminMemberWire),
)
class AdminMemberViewSet(AdminViewSet, MemberViewSet):
    logged = {
        "partial_update": Logged(
            OperationAction.PLAYER_UPDATE, PLAYER, named=("metadata", "notesPublic", "notesPrivate")
        ),
        "kick": Logged(OperationAction.PLAYER_KICK, PLAYER, kept=("reason",)),
    }

    def present(self, member: Member) -> AdminMemberWire:
        prefetch_related_objects([member], "assignments__role")
        wire = admin_member_wire(member)
        drop_prefetched(member)
        return wire

    # extend_schema_view knows only the standard actions.
    @extend_schema(request=KickBody, responses=AdminMemberWire)
    def kick(self, request: Request, group_id: str, user_id: str) -> Response:
        return super().kick(request, group_id, user_id)

    @open_to(Callers.SERVER)
    @extend_schema(parameters=[OffsetQuery, MemberListFilters], responses=OffsetPage[AdminMemberWire])
    def browse(self, request: Request, group_id: str) -> HttpResponseBase:
        """Search a group's members, newest first; by default the active ones."""
        found = MemberListFilters.apply(request, members_of(self.group(group_id)))
        return offset_page(found, admin_member_wire, **OffsetQuery.read(request))


class AdminInvitationViewSet(AdminViewSet, InvitationViewSet):
    logged = {
        "create": Logged(
            OperationAction.INVITATION_CREATE, GROUP, kept=("targetUserId", "roleId", "expiresIn", "maxUses")
        ),
    }


class AdminJoinRequestViewSet(AdminViewSet, JoinRequestViewSet):
    takes_actor = True
    logged = {
        "approve": Logged(OperationAction.JOINREQUEST_APPROVE, APPLICANT, kept=("roleId",)),
        "reject": Logged(OperationAction.JOINREQUEST_REJECT, APPLICANT, kept=("reason",)),
    }
