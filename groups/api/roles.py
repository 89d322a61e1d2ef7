from collections.abc import Sequence

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from groups.access import shapes
from groups.access.lookups import access_members, access_role
from groups.api.base import GroupsViewSet
from groups.api.fields import ActorBody, Color, PermissionBody
from groups.services import roles
from groups.wire import RoleWire, role_wire
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.inputs import Query
from junjo.http.paging import Page


class NewRoleBody(ActorBody):
    name = fields.Text(64)
    priority = fields.Integer()
    color = Color(required=False, blank_is_unset=True)
    is_default = fields.Flag(required=False)


class RoleChangesBody(ActorBody):
    needs_a_field = True
    name = fields.Text(64, required=False)
    priority = fields.Integer(required=False)
    color = Color(required=False, allow_null=True)
    is_default = fields.Flag(required=False)


class GrantBody(PermissionBody, ActorBody):
    pass


class RoleListQuery(Query):
    paged = fields.QueryFlag(default=False, help_text="Wrap the list as one page that holds every role.")


class RoleViewSet(GroupsViewSet):
    @open_to(Callers.PLAYERS, shows=shapes.ROLE, takes=["name", "priority", "color", "is_default"])
    @extend_schema(request=NewRoleBody, responses={201: RoleWire})
    def create(self, request: Request, group_id: str) -> Response:
        """Create a role."""
        body = self.read(NewRoleBody)
        return Response(role_wire(roles.create_role(self.group(group_id), **body, actor=self.actor)), 201)

    @open_to(Callers.PLAYERS, shows=shapes.ROLE)
    @extend_schema(parameters=[RoleListQuery], responses=Sequence[RoleWire] | Page[RoleWire])
    def list(self, request: Request, group_id: str) -> Response:
        """List a group's roles, highest priority first."""
        paged = RoleListQuery.read(request)["paged"]
        group = access_members(self.viewer, group_id).group
        items = [role_wire(role) for role in group.roles.ranked().prefetch_related("grants")]
        return Response(Page(items=items, nextCursor=None) if paged else items)

    @open_to(Callers.PLAYERS, shows=shapes.ROLE)
    @extend_schema(responses=RoleWire)
    def retrieve(self, request: Request, role_id: str) -> Response:
        """Read a role."""
        return Response(role_wire(access_role(self.viewer, role_id, to_read=True)))

    @open_to(Callers.PLAYERS, shows=shapes.ROLE, takes=["name", "priority", "color", "is_default"])
    @extend_schema(request=RoleChangesBody, responses=RoleWire)
    def partial_update(self, request: Request, role_id: str) -> Response:
        """Change a role."""
        body = self.read(RoleChangesBody)
        return Response(
            role_wire(roles.update_role(access_role(self.acting_viewer, role_id), **body, actor=self.actor))
        )

    @open_to(Callers.PLAYERS)
    @extend_schema(responses={204: None})
    def destroy(self, request: Request, role_id: str) -> Response:
        """Delete a role that nobody holds."""
        roles.delete_role(access_role(self.acting_viewer, role_id), actor=self.actor)
        return Response(status=204)

    @open_to(Callers.PLAYERS, shows=shapes.ROLE, takes=["permission"])
    @extend_schema(request=GrantBody, responses=RoleWire)
    def grant(self, request: Request, role_id: str) -> Response:
        """Grant a permission to a role."""
        body = self.read(GrantBody)
        return Response(
            role_wire(
                roles.grant_permission(access_role(self.acting_viewer, role_id), **body, actor=self.actor)
            )
        )

    @open_to(Callers.PLAYERS, shows=shapes.ROLE)
    @extend_schema(responses=RoleWire)
    def revoke(self, request: Request, role_id: str, permission: str) -> Response:
        """Revoke a permission from a role."""
        role = access_role(self.acting_viewer, role_id)
        return Response(role_wire(roles.revoke_permission(role, permission, actor=self.actor)))
