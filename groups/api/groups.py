from collections.abc import Sequence
from functools import partial

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from games.views import GameIdQuery
from groups.api.base import GroupsViewSet
from groups.api.fields import (
    LEAVE_OTHERS,
    ActorBody,
    Passcode,
    VersionedBody,
)
from groups.models import Group, Visibility
from groups.models.groups import GroupQuerySet
from groups.queries.search import NameSearch, newest_named
from groups.services import groups, hierarchy, lifecycle, ownership
from groups.services.change import check_not_acting
from groups.wire import GroupWire, group_wire
from junjo.errors import NotFound
from junjo.http import fields
from junjo.http.filters import Filter, Filters
from junjo.http.inputs import Query
from junjo.http.paging import Page, PageQuery, cursor_page

MAX_METADATA_LENGTH = 16_384


class GroupFieldsBody(ActorBody):
    strict = True

    name = fields.Text(120, required=False)
    visibility = fields.Choice(Visibility.values, required=False)
    metadata = fields.JsonObject(MAX_METADATA_LENGTH, required=False)
    default_role_id = fields.Id(required=False, allow_null=True)
    max_members = fields.Integer(1, required=False, allow_null=True)
    accepts_requests = fields.Flag(required=False)
    passcode = Passcode(allow_null=True)


class GroupChangesBody(VersionedBody, GroupFieldsBody):
    pass


class NewGroupBody(GroupFieldsBody):
    kind = fields.Text(64)
    name = fields.Text(120)
    visibility = fields.Choice(Visibility.values, required=False, blank_is_unset=True)
    default_role_id = fields.Id(required=False, blank_is_unset=True)
    passcode = Passcode()
    creator_user_id = fields.UserId(required=False)
    leave_others = fields.Flag(required=False, help_text=LEAVE_OTHERS)


class OwnerBody(ActorBody):
    user_id = fields.UserId(allow_null=True, help_text="An active member, or null for no owner.")


class ParentBody(ActorBody):
    parent_group_id = fields.Text(allow_null=True)


class ViewerQuery(Query):
    viewer = fields.Text(default=None, help_text="Hides secret groups in which this player is not active.")


class NameQuery(Query):
    q = fields.Text(120, default=None, blank_is_unset=True)


class DeleteQuery(Query):
    hard = fields.Text(min_length=0, default="", help_text="`true` deletes for good; anything else softly.")


class GroupSearchFilters(Filters):
    q = Filter(
        fields.Text(120, blank_is_unset=True, help_text="Part of the name. Case and accents are ignored."),
        using=GroupQuerySet.search,
    )
    kind = Filter(fields.Text(64))
    visibility = Filter(fields.Choice(Visibility.values, blank_is_unset=True))
    has_room = Filter(fields.QueryFlag(), using=GroupQuerySet.with_room)


class GroupFilters(GroupSearchFilters):
    viewer = Filter(fields.Text(), using=GroupQuerySet.visible_to)


class GroupViewSet(GroupsViewSet):
    open_to_players: tuple[str, ...] = (
        "create",
        "partial_update",
        "destroy",
        "restore",
        "set_parent",
        "set_owner",
    )
    changes_body = GroupChangesBody

    @extend_schema(request=NewGroupBody, responses={201: GroupWire})
    def create(self, request: Request) -> Response:
        """Create a group."""
        body = self.read(NewGroupBody)
        return Response(group_wire(groups.create_group(self.game_id, **body, actor=self.actor)), 201)

    @extend_schema(parameters=[PageQuery, GroupFilters, GameIdQuery], responses=Page[GroupWire])
    def list(self, request: Request) -> Response:
        """List and search live groups, newest first."""
        self.check_game_id()
        scope = Group.objects.filter(game_id=self.game_id)
        found = GroupFilters.apply(request, scope.live())
        text, page = NameQuery.read(request)["q"], PageQuery.read(request)
        by_name = partial(newest_named, search=NameSearch.of(self.game_id, text)) if text else None
        return Response(
            cursor_page(found, group_wire, scope=scope, within=self.game_id, narrow=by_name, **page)
        )

    @extend_schema(parameters=[ViewerQuery], responses=GroupWire)
    def retrieve(self, request: Request, group_id: str) -> Response:
        """Read a group."""
        viewer = ViewerQuery.read(request)["viewer"]
        group = self.group(group_id)
        if viewer and not Group.objects.filter(id=group.id).visible_to(viewer).exists():
            raise NotFound("group not found")
        return Response(group_wire(group))

    @extend_schema(request=GroupChangesBody, responses=GroupWire)
    def partial_update(self, request: Request, group_id: str) -> Response:
        """Change a group. Metadata is replaced whole."""
        body = self.read(self.changes_body)
        return Response(group_wire(groups.update_group(self.group(group_id), **body, actor=self.actor)))

    @extend_schema(parameters=[DeleteQuery], responses={200: GroupWire, 204: None})
    def destroy(self, request: Request, group_id: str) -> Response:
        """Delete a group. It can be restored for 7 days, unless the delete is hard."""
        hard = DeleteQuery.read(request)["hard"].lower() == "true"
        if hard:
            check_not_acting(self.actor)  # Before the lookup, which would give a secret group away.
        group = self.group(group_id, deleted_too=True)
        if hard:
            lifecycle.hard_delete_group(group, actor=self.actor)
            return Response(status=204)
        return Response(group_wire(lifecycle.soft_delete_group(group, actor=self.actor)))

    @extend_schema(request=None, responses=GroupWire)
    def restore(self, request: Request, group_id: str) -> Response:
        """Undo a soft delete."""
        group = self.group(group_id, deleted_too=True)
        return Response(group_wire(lifecycle.restore_group(group, actor=self.actor)))

    @extend_schema(request=ParentBody, responses=GroupWire)
    def set_parent(self, request: Request, group_id: str) -> Response:
        """Set or clear a group's parent."""
        body = self.read(ParentBody)
        return Response(group_wire(hierarchy.set_parent(self.group(group_id), **body, actor=self.actor)))

    @extend_schema(request=OwnerBody, responses=GroupWire)
    def set_owner(self, request: Request, group_id: str) -> Response:
        """Hand a group over to one of its members, or leave it without an owner."""
        body = self.read(OwnerBody)
        return Response(group_wire(ownership.set_owner(self.group(group_id), **body, actor=self.actor)))

    @extend_schema(responses=Sequence[GroupWire])
    def children(self, request: Request, group_id: str) -> Response:
        """List a group's live children, newest first."""
        children = self.group(group_id).children.live().order_by("-created_at", "-id")
        return Response([group_wire(child) for child in children])
