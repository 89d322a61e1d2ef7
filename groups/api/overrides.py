from collections.abc import Sequence

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from groups.access import shapes
from groups.access.lookups import access_overridden_member
from groups.api.base import GroupsViewSet
from groups.api.fields import ActorBody, PermissionBody
from groups.services import overrides
from groups.wire import OverrideWire, override_wire
from junjo.http import fields
from junjo.http.callers import Callers, open_to


class OverrideBody(ActorBody):
    grant = fields.Flag()
    expires_at = fields.Expiry()


class OverrideViewSet(GroupsViewSet):
    brief_actions: tuple[str, ...] = ("set", "clear")

    @open_to(Callers.PLAYERS, shows=shapes.OVERRIDE)
    @extend_schema(responses=Sequence[OverrideWire])
    def list(self, request: Request, group_id: str, user_id: str) -> Response:
        """List a member's overrides, by key."""
        member = access_overridden_member(self.viewer, group_id, user_id)
        return Response([override_wire(override) for override in member.overrides.order_by("permission")])

    @open_to(Callers.PLAYERS, shows=shapes.OVERRIDE, takes=["grant", "expires_at"])
    @extend_schema(request=OverrideBody, responses=OverrideWire)
    def set(self, request: Request, group_id: str, user_id: str, permission: str) -> Response:
        """Grant or deny one key to one member, whatever their roles say."""
        body = PermissionBody.check({"permission": permission}) | self.read(OverrideBody)
        return Response(
            override_wire(overrides.set_override(self.group(group_id), user_id, **body, actor=self.actor))
        )

    @open_to(Callers.PLAYERS)
    @extend_schema(responses={204: None})
    def clear(self, request: Request, group_id: str, user_id: str, permission: str) -> Response:
        """Let the member's roles decide this key again."""
        overrides.clear_override(self.group(group_id), user_id, permission, actor=self.actor)
        return Response(status=204)
