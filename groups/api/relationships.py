from collections.abc import Sequence

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from groups.access import shapes
from groups.access.visibility import in_groups_seen_by
from groups.api.base import GroupsViewSet, ViewerQuery
from groups.api.fields import ActorBody
from groups.models import Group
from groups.services import relationships
from groups.wire import RelationshipWire, relationship_wire
from junjo.errors import NotFound
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.inputs import Query

# Any group can lengthen another's list.
MAX_INCOMING_LISTED = 1000


class RelationshipBody(ActorBody):
    type = fields.Text(64)
    mutual = fields.Flag(default=False)


class MutualQuery(Query):
    mutual = fields.QueryFlag(default=False)


class DirectionQuery(Query):
    direction = fields.Choice(
        ["out", "in"],
        default="out",
        blank_is_unset=True,
        help_text=f"`in` lists what others hold towards this group, {MAX_INCOMING_LISTED:,} at most.",
    )
    after = fields.Text(
        default=None, blank_is_unset=True, help_text="Only those whose other group's id comes after this one."
    )


class RelationshipViewSet(GroupsViewSet):
    mutual_query = MutualQuery

    def pair(self, group_id: str, other_id: str) -> tuple[Group, Group]:
        relationships.check_different_groups(group_id, other_id)
        return self.group(group_id), self.group(other_id)

    @open_to(Callers.PLAYERS, shows=shapes.RELATIONSHIP)
    @extend_schema(parameters=[DirectionQuery, ViewerQuery], responses=Sequence[RelationshipWire])
    def list(self, request: Request, group_id: str) -> Response:
        """List the relationships that a group has with others."""
        self.look_as_named_viewer()
        group, query = self.group(group_id), DirectionQuery.read(request)
        is_incoming = query["direction"] == "in"
        rows = (
            group.incoming_relationships.filter(group__soft_deleted_at=None)
            if is_incoming
            else group.relationships.all()
        )
        far_side = "group" if is_incoming else "other"
        if query["after"] is not None:
            rows = rows.filter(**{f"{far_side}_id__gt": query["after"]})
        seen = in_groups_seen_by(self.viewer, rows, field=far_side).order_by(f"{far_side}_id")
        return Response(
            [relationship_wire(row) for row in (seen[:MAX_INCOMING_LISTED] if is_incoming else seen)]
        )

    @open_to(Callers.PLAYERS, shows=shapes.RELATIONSHIP)
    @extend_schema(parameters=[ViewerQuery], responses=RelationshipWire)
    def retrieve(self, request: Request, group_id: str, other_id: str) -> Response:
        """Read one group's relationship with another."""
        self.look_as_named_viewer()
        relationship = self.group(group_id).relationships.filter(other=self.group(other_id)).first()
        if relationship is None:
            raise NotFound("relationship not found")
        return Response(relationship_wire(relationship))

    @open_to(Callers.PLAYERS, shows=shapes.RELATIONSHIP, takes=["type", "mutual"])
    @extend_schema(request=RelationshipBody, responses=RelationshipWire)
    def set(self, request: Request, group_id: str, other_id: str) -> Response:
        """Set one group's relationship with another, or both ways."""
        body = self.read(RelationshipBody)
        relationship = relationships.set_relationship(
            *self.pair(group_id, other_id), **body, actor=self.actor
        )
        return Response(relationship_wire(relationship))

    @open_to(Callers.PLAYERS)
    @extend_schema(parameters=[MutualQuery], responses={204: None})
    def clear(self, request: Request, group_id: str, other_id: str) -> Response:
        """Clear one group's relationship with another, or both ways."""
        query = self.mutual_query.read(request)
        relationships.clear_relationship(*self.pair(group_id, other_id), **query, actor=self.actor)
        return Response(status=204)
