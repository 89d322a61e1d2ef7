from collections.abc import Sequence
from functools import cache
from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from games.views import GameIdQuery
from groups.access import shapes
from groups.access.lookups import access_member, access_member_by_id, access_members
from groups.api.base import GroupsViewSet
from groups.api.fields import (
    LEAVE_OTHERS,
    EntryBody,
    OptionalActorBody,
    Passcode,
    SelfBody,
    UserBody,
    VersionedBody,
)
from groups.api.member_lists import MemberListQuery, member_list_page
from groups.models import Member, Status
from groups.models.members import UNSHOWN_OF_MEMBER
from groups.queries.member_lists import memberships_of
from groups.rules.policy import Right
from groups.services import assignments, bans, entry, members
from groups.wire import MemberWire, member_wire
from junjo.db.prepared import NOW, Param
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.filters import Filter, Filters, FilterShape
from junjo.http.paging import Page, PageQuery, PreparedList
from junjo.http.streaming import json_response
from players.access import filter_online
from players.api.including import includes_profiles


class AddMemberBody(UserBody):
    strict = True
    role_id = fields.Text(required=False, blank_is_unset=True)
    actor_user_id = fields.ActorId()
    leave_others = fields.Flag(required=False, help_text=LEAVE_OTHERS)


class JoinBody(EntryBody):
    passcode = Passcode(blank_is_unset=True)


class KickBody(OptionalActorBody):
    reason = fields.Reason()


class BanBody(OptionalActorBody):
    reason = fields.Reason()
    expires_at = fields.Expiry(blank_is_unset=True)


class AssignmentBody(OptionalActorBody):
    expires_at = fields.Expiry()


class MemberChangesBody(VersionedBody):
    metadata = fields.JsonObject(required=False)
    notes_public = fields.Text(5000, min_length=0, allow_null=True, required=False)
    notes_private = fields.Text(5000, min_length=0, allow_null=True, required=False)


class MemberFilters(Filters):
    status = Filter(fields.Choices(Status.values), lookup_expr="in")


_ONLY_ACTIVE = (("status", (Status.ACTIVE.value,)),)


@cache
def _members(filters: FilterShape) -> PreparedList[Member]:
    scope = Member.objects.filter(group_id=Param("group"))
    rows = MemberFilters.shaped(scope, filters).with_role_ids(at=NOW).defer(*UNSHOWN_OF_MEMBER)
    return PreparedList(rows, scope=scope, by="joined_at")


class MemberViewSet(GroupsViewSet):
    actions_open_to_banned = ("leave",)
    fast_actions: tuple[str, ...] = ("list", "retrieve")
    brief_actions: tuple[str, ...] = (
        "add",
        "join",
        "leave",
        "partial_update",
        "kick",
        "ban",
        "unban",
        "assign_role",
        "unassign_role",
    )

    def present(self, member: Member) -> Any:
        return member_wire(member)

    @open_to(Callers.PLAYERS, shows=shapes.member)
    @extend_schema(parameters=[PageQuery, MemberFilters, MemberListQuery], responses=Page[MemberWire])
    @includes_profiles(items="userId")
    def list(self, request: Request, group_id: str) -> Page[MemberWire]:
        """List a group's members in every status, newest first, or its active ones by role, key or rank."""
        rights, paging = access_members(self.viewer, group_id), PageQuery.read(request)
        group, wanted = rights.group, MemberListQuery.read(request)
        filters, values = MemberFilters.choose(request)
        if wanted or self.viewer.is_player:
            filters = filters or _ONLY_ACTIVE
        if "permission" in wanted:
            rights.require(Right.ASSIGN)
        if filters != _ONLY_ACTIVE:
            rights.require(Right.BAN)
        if wanted:
            rows = MemberFilters.shaped(group.members.all(), filters)
            if "online" in wanted:
                rows = filter_online(self.viewer, rows, wanted.pop("online"), player="player")
            return member_list_page(group, rows, **wanted, **paging)
        return _members(filters).page(member_wire, group=group.id, **values, **paging)

    @open_to(Callers.PLAYERS, shows=shapes.member)
    @extend_schema(responses=MemberWire)
    def retrieve(self, request: Request, group_id: str, user_id: str) -> Any:
        """Read a member by user id."""
        return self.present(access_member(self.viewer, group_id, user_id))

    @open_to(Callers.PLAYERS, shows=shapes.member)
    @extend_schema(responses=MemberWire)
    def retrieve_by_id(self, request: Request, member_id: str) -> Response:
        """Read a member by member id."""
        return Response(member_wire(access_member_by_id(self.viewer, member_id)))

    @open_to(Callers.SERVER)
    @extend_schema(parameters=[GameIdQuery], responses=Sequence[MemberWire])
    def list_for_user(self, request: Request, user_id: str) -> HttpResponseBase:
        """List a player's memberships in live groups, newest first."""
        self.check_game_id()
        return json_response(map(member_wire, memberships_of(self.game_id, user_id)))

    @open_to(Callers.SERVER)
    @extend_schema(request=AddMemberBody, responses={200: MemberWire, 201: MemberWire})
    def add(self, request: Request, group_id: str) -> Response:
        """Put a player into a group, whatever its visibility or passcode."""
        body = self.read(AddMemberBody)
        member, is_new = entry.add_member(self.group(group_id), **body, actor=self.actor)
        return Response(self.present(member), 201 if is_new else 200)

    @open_to(Callers.PLAYERS, shows=shapes.member, takes=["user_id", "passcode", "leave_others"])
    @extend_schema(request=JoinBody, responses={201: MemberWire})
    def join(self, request: Request, group_id: str) -> Response:
        """Join a public group."""
        body = self.read_for_self(JoinBody)
        return Response(self.present(entry.join_group(self.group(group_id), **body, actor=self.actor)), 201)

    @open_to(Callers.PLAYERS, shows=shapes.member, takes=["user_id"])
    @extend_schema(request=SelfBody, responses=MemberWire)
    def leave(self, request: Request, group_id: str) -> Response:
        """Leave a group."""
        body = self.read_for_self(SelfBody)
        return Response(self.present(members.leave_group(self.group(group_id), **body, actor=self.actor)))

    @open_to(Callers.PLAYERS, shows=shapes.member, takes=["notes_public", "notes_private", "if_version"])
    @extend_schema(request=MemberChangesBody, responses=MemberWire)
    def partial_update(self, request: Request, group_id: str, user_id: str) -> Response:
        """Change a member's metadata or notes."""
        body = self.read(MemberChangesBody)
        return Response(
            self.present(members.update_member(self.group(group_id), user_id, **body, actor=self.actor))
        )

    @open_to(Callers.PLAYERS, shows=shapes.member, takes=["reason"])
    @extend_schema(request=KickBody, responses=MemberWire)
    def kick(self, request: Request, group_id: str, user_id: str) -> Response:
        """Remove a member, who may come back."""
        body = self.read(KickBody)
        return Response(
            self.present(members.kick_member(self.group(group_id), user_id, **body, actor=self.actor))
        )

    @open_to(Callers.PLAYERS, shows=shapes.member, takes=["reason", "expires_at"])
    @extend_schema(request=BanBody, responses=MemberWire)
    def ban(self, request: Request, group_id: str, user_id: str) -> Response:
        """Ban a player from a group."""
        body = self.read(BanBody) | UserBody.check({"userId": user_id})
        return Response(self.present(bans.ban_member(self.group(group_id), **body, actor=self.actor)))

    @open_to(Callers.PLAYERS, shows=shapes.member)
    @extend_schema(request=OptionalActorBody, responses=MemberWire)
    def unban(self, request: Request, group_id: str, user_id: str) -> Response:
        """Lift a player's ban from a group."""
        self.read(OptionalActorBody)
        return Response(self.present(bans.unban_member(self.group(group_id), user_id, actor=self.actor)))

    @open_to(Callers.PLAYERS, shows=shapes.member, takes=["expires_at"])
    @extend_schema(request=AssignmentBody, responses=MemberWire)
    def assign_role(self, request: Request, group_id: str, user_id: str, role_id: str) -> Response:
        """Give a member a role, for good or until a time."""
        body = self.read(AssignmentBody)
        return Response(
            self.present(
                assignments.assign_role(self.group(group_id), user_id, role_id, **body, actor=self.actor)
            )
        )

    @open_to(Callers.PLAYERS, shows=shapes.member)
    @extend_schema(request=OptionalActorBody, responses=MemberWire)
    def unassign_role(self, request: Request, group_id: str, user_id: str, role_id: str) -> Response:
        """Take a role from a member."""
        self.read(OptionalActorBody)
        return Response(
            self.present(assignments.unassign_role(self.group(group_id), user_id, role_id, actor=self.actor))
        )
