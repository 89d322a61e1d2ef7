from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from games.viewer import Viewer
from games.views import GameIdQuery
from groups.access import shapes
from groups.access.lookups import access_group
from groups.access.visibility import exists_for, groups_seen_by, secret_groups_inviting
from groups.api.base import GroupsViewSet, ViewerQuery
from groups.api.fields import (
    LEAVE_OTHERS,
    ActorBody,
    Passcode,
    VersionedBody,
)
from groups.api.finder import FinderFieldsBody, FinderQuery
from groups.models import Group, Visibility
from groups.models.groups import UNSHOWN_OF_GROUP, GroupQuerySet
from groups.queries.criteria import read_criteria
from groups.queries.finder import find_groups
from groups.queries.search import NameSearch, newest_named
from groups.services import groups, hierarchy, lifecycle, ownership
from groups.services.change import check_not_acting
from groups.wire import GroupWire, group_wire
from junjo.db.prepared import Param
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.filters import Filter, Filters, FilterShape
from junjo.http.inputs import Query
from junjo.http.paging import Page, PageQuery, PreparedList

MAX_METADATA_LENGTH = 16_384
# Those of a group's fields that a player's token may set.
_SETTINGS = [
    *("name", "visibility", "default_role_id", "max_members", "accepts_requests", "passcode"),
    *("properties", "requirements"),
]


class GroupFieldsBody(ActorBody, FinderFieldsBody):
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
    accepts_requests = Filter(fields.QueryFlag())


@lru_cache(maxsize=64)
def _groups(viewer: Viewer, filters: FilterShape) -> PreparedList[Group]:
    # To a player, a cursor that names a hidden group must be as bad as one that names none.
    scope = groups_seen_by(viewer) if viewer.is_player else Group.objects.filter(game_id=viewer.game_id)
    others = dict(filters)
    by_name = others.pop("q", None)
    is_seen = exists_for(viewer, invited_to=Param("invited_to"))
    rows = GroupSearchFilters.shaped(
        Group.objects.filter(is_seen, game_id=viewer.game_id).live(), others.items()
    )

    def narrow(rows: QuerySet[Group], **bounds: Any) -> QuerySet[Group]:
        if by_name:
            rows = newest_named(rows, NameSearch(*map(Param, NameSearch._fields)), **bounds)
        return rows.defer(*UNSHOWN_OF_GROUP)

    return PreparedList(rows, scope=scope, narrow=narrow)


class GroupViewSet(GroupsViewSet):
    fast_actions: tuple[str, ...] = ("list", "retrieve")
    changes_body = GroupChangesBody

    @open_to(
        Callers.PLAYERS, shows=shapes.group, takes=[*_SETTINGS, "kind", "creator_user_id", "leave_others"]
    )
    @extend_schema(request=NewGroupBody, responses={201: GroupWire})
    def create(self, request: Request) -> Response:
        """Create a group."""
        body = self.read(NewGroupBody)
        return Response(group_wire(groups.create_group(self.game_id, **body, actor=self.actor)), 201)

    @open_to(Callers.PLAYERS, shows=shapes.group)
    @extend_schema(
        parameters=[PageQuery, GroupSearchFilters, FinderQuery, ViewerQuery, GameIdQuery],
        responses=Page[GroupWire],
    )
    def list(self, request: Request) -> Page[GroupWire]:
        """List and search live groups, newest first unless they are sorted."""
        self.check_game_id()
        self.look_as_named_viewer()
        filters, values = GroupSearchFilters.choose(request)
        if asked := FinderQuery.read(request):
            return self._find(**values, **asked)
        if "q" in values:
            values |= NameSearch.of(self.game_id, values["q"])._asdict()
        values["invited_to"] = secret_groups_inviting(self.viewer)
        found, page = _groups(self.viewer.outline, filters), PageQuery.read(request)
        return found.page(group_wire, within=self.game_id, **page, **values, **self.viewer.parameters)

    def _find(
        self, *, where: Sequence[str] = (), sort: str | None = None, kind: str | None = None, **filters: Any
    ) -> Page[GroupWire]:
        if "joinable_by" in filters:
            self.viewer.check_is(filters["joinable_by"])
        criteria = read_criteria(self.viewer, where=where, sort=sort, kind=kind)
        found = find_groups(self.viewer, criteria, **filters, **PageQuery.read(self.request))
        return {"items": [group_wire(group) for group in found.groups], "nextCursor": found.next_cursor}

    @open_to(Callers.PLAYERS, shows=shapes.group)
    @extend_schema(parameters=[ViewerQuery], responses=GroupWire)
    def retrieve(self, request: Request, group_id: str) -> GroupWire:
        """Read a group."""
        self.look_as_named_viewer()
        return group_wire(self.group(group_id))

    @open_to(Callers.PLAYERS, shows=shapes.group, takes=[*_SETTINGS, "if_version"])
    @extend_schema(request=GroupChangesBody, responses=GroupWire)
    def partial_update(self, request: Request, group_id: str) -> Response:
        """Change a group. Metadata and requirements are replaced whole, and properties are merged."""
        body = self.read(self.changes_body)
        return Response(group_wire(groups.update_group(self.group(group_id), **body, actor=self.actor)))

    @open_to(Callers.PLAYERS, shows=shapes.group)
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

    @open_to(Callers.PLAYERS, shows=shapes.group)
    @extend_schema(request=None, responses=GroupWire)
    def restore(self, request: Request, group_id: str) -> Response:
        """Undo a soft delete."""
        group = self.group(group_id, deleted_too=True)
        return Response(group_wire(lifecycle.restore_group(group, actor=self.actor)))

    @open_to(Callers.PLAYERS, shows=shapes.group, takes=["parent_group_id"])
    @extend_schema(request=ParentBody, responses=GroupWire)
    def set_parent(self, request: Request, group_id: str) -> Response:
        """Set or clear a group's parent."""
        body = self.read(ParentBody)
        if self.actor.is_acting and body["parent_group_id"] is not None:
            access_group(self.acting_viewer, body["parent_group_id"])  # A secret one is a missing one.
        return Response(group_wire(hierarchy.set_parent(self.group(group_id), **body, actor=self.actor)))

    @open_to(Callers.PLAYERS, shows=shapes.group, takes=["user_id"])
    @extend_schema(request=OwnerBody, responses=GroupWire)
    def set_owner(self, request: Request, group_id: str) -> Response:
        """Hand a group over to one of its members, or leave it without an owner."""
        body = self.read(OwnerBody)
        return Response(group_wire(ownership.set_owner(self.group(group_id), **body, actor=self.actor)))

    @open_to(Callers.PLAYERS, shows=shapes.group)
    @extend_schema(parameters=[ViewerQuery], responses=Sequence[GroupWire])
    def children(self, request: Request, group_id: str) -> Response:
        """List a group's live children, newest first."""
        self.look_as_named_viewer()
        children = (
            self.group(group_id)
            .children.live()
            .filter(exists_for(self.viewer))
            .order_by("-created_at", "-id")
        )
        return Response([group_wire(child) for child in children])
