from typing import TypedDict

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from admin_api.recording import API_KEY, Logged
from admin_api.views import AdminViewSet
from audit.operations.actions import OperationAction
from games import keys
from games.models import ApiKey
from junjo.clock import iso
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.inputs import Body
from junjo.http.paging import Items
from junjo.http.wire import Time

MAX_NAME_LENGTH = 100


class NewKeyBody(Body):
    optional = True
    name = fields.Text(MAX_NAME_LENGTH, allow_null=True, default=None)
    read_only_ = fields.Flag(default=False)
    expires_at = fields.Expiry()


class KeyChangesBody(Body):
    needs_a_field = True
    name = fields.Text(MAX_NAME_LENGTH, allow_null=True, required=False)
    expires_at = fields.Timestamp(allow_null=True, required=False)


class ApiKeyWire(TypedDict):
    id: str
    gameId: str
    name: str | None
    prefix: str
    readOnly: bool
    createdAt: Time
    expiresAt: Time | None
    lastUsedAt: Time | None
    revokedAt: Time | None


class IssuedKeyWire(ApiKeyWire):
    key: str


def api_key_wire(api_key: ApiKey) -> ApiKeyWire:
    return {
        "id": api_key.id,
        "gameId": api_key.game_id,
        "name": api_key.name,
        "prefix": api_key.prefix,
        "readOnly": api_key.read_only,
        "createdAt": iso(api_key.created_at),
        "expiresAt": iso(api_key.expires_at),
        "lastUsedAt": iso(api_key.last_used_at),
        "revokedAt": iso(api_key.revoked_at),
    }


class AdminKeyViewSet(AdminViewSet):
    logged = {
        "create": Logged(OperationAction.APIKEY_CREATE, API_KEY, kept=("name", "readOnly", "expiresAt")),
        "partial_update": Logged(OperationAction.APIKEY_UPDATE, API_KEY, kept=("name", "expiresAt")),
        "revoke": Logged(OperationAction.APIKEY_REVOKE, API_KEY),
    }

    @open_to(Callers.SERVER)
    @extend_schema(responses=Items[ApiKeyWire])
    def list(self, request: Request) -> Response:
        """List a game's keys, revoked ones too, newest first."""
        newest = self.game.api_keys.order_by("-created_at", "-id")
        return Response(Items(items=[api_key_wire(api_key) for api_key in newest]))

    @open_to(Callers.SERVER)
    @extend_schema(request=NewKeyBody, responses={201: IssuedKeyWire})
    def create(self, request: Request) -> Response:
        """Issue a key. This response is the only place where its secret appears."""
        body = NewKeyBody.read(request)
        api_key, plain_text = keys.issue_key(
            self.game, name=body["name"], read_only=body["read_only_"], expires_at=body["expires_at"]
        )
        self.operation.target_name = api_key.prefix
        return Response({**api_key_wire(api_key), "key": plain_text}, 201)

    @open_to(Callers.SERVER)
    @extend_schema(request=KeyChangesBody, responses=ApiKeyWire)
    def partial_update(self, request: Request, key_id: str) -> Response:
        """Rename a key, or change when it expires."""
        api_key = keys.get_key(self.game_id, key_id)
        return Response(api_key_wire(keys.update_key(api_key, **KeyChangesBody.read(request))))

    @open_to(Callers.SERVER)
    @extend_schema(request=None, responses=ApiKeyWire)
    def revoke(self, request: Request, key_id: str) -> Response:
        """Revoke a key, at once and on every worker."""
        return Response(api_key_wire(keys.revoke_key(keys.get_key(self.game_id, key_id))))
