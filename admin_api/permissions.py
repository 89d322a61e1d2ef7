from collections.abc import Sequence
from typing import TypedDict

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from admin_api.recording import NEW_ROLE, PLAYER, ROLE, Logged
from admin_api.views import AdminViewSet
from audit.operations.actions import OperationAction
from groups.api.checks import CheckViewSet, QuestionQuery
from groups.api.overrides import OverrideViewSet
from groups.api.roles import RoleViewSet
from groups.models import PermissionKey
from groups.queries.checks import VerdictWire
from junjo.clock import iso
from junjo.http.callers import Callers, open_to
from junjo.http.wire import Time

_ROLE_FIELDS = ("name", "priority", "color", "isDefault")


class PermissionKeyWire(TypedDict):
    key: str
    description: str | None
    createdAt: Time


def permission_key_wire(row: PermissionKey) -> PermissionKeyWire:
    return {"key": row.key, "description": None, "createdAt": iso(row.created_at)}


class AdminCatalogViewSet(AdminViewSet):
    @open_to(Callers.SERVER)
    @extend_schema(responses=Sequence[PermissionKeyWire])
    def list(self, request: Request) -> Response:
        """List every key that the game has ever granted or overridden."""
        return Response([permission_key_wire(row) for row in self.game.permission_keys.order_by("key")])


class AdminRoleViewSet(AdminViewSet, RoleViewSet):
    logged = {
        "create": Logged(OperationAction.ROLE_CREATE, NEW_ROLE, kept=_ROLE_FIELDS),
        "partial_update": Logged(OperationAction.ROLE_UPDATE, ROLE, kept=_ROLE_FIELDS),
        "destroy": Logged(OperationAction.ROLE_DELETE, ROLE),
        "grant": Logged(OperationAction.ROLE_GRANT, ROLE, kept=("permission",)),
        "revoke": Logged(OperationAction.ROLE_REVOKE, ROLE),
    }


class AdminOverrideViewSet(AdminViewSet, OverrideViewSet):
    logged = {
        "set": Logged(OperationAction.PLAYER_OVERRIDE_SET, PLAYER, kept=("grant", "expiresAt")),
        "clear": Logged(OperationAction.PLAYER_OVERRIDE_CLEAR, PLAYER),
    }


class AdminCheckViewSet(AdminViewSet, CheckViewSet):
    check_query = QuestionQuery  # The protocol has no `inherit` here.

    @extend_schema(parameters=[QuestionQuery], responses=VerdictWire)
    def check(self, request: Request) -> VerdictWire:
        """Say whether a player may do something in one group, and why."""
        return super().check(request)
