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
from junjo.http.inputs import Body
from junjo.http.paging import Items
from junjo.http.wire import Time


class NewKeyBody(Body):
    optional = True
    read_only_ = fields.Flag(default=False)


class ApiKeyWire(TypedDict):
    id: str
    gameId: str
    prefix: str
    readOnly: bool
    createdAt: Time
    revokedAt: Time | None


class IssuedKeyWire(ApiKeyWire):
    key: str


def api_key_wire(api_key: ApiKey) -> ApiKeyWire:
    return {
        "id": api_key.id,
        "gameId": api_key.game_id,
        "prefix": api_key.prefix,
        "readOnly": api_key.read_only,
        "createdAt": iso(api_key.created_at),
        "revokedAt": iso(api_key.revoked_at),
    }


class AdminKeyViewSet(AdminViewSet):
    logged = {
        "create": Logged(OperationAction.APIKEY_CREATE, API_KEY, kept=("readOnly",)),
        "revoke": Logged(OperationAction.APIKEY_REVOKE, API_KEY),
    }

    @extend_schema(responses=Items[ApiKeyWire])
    def list(self, request: Request) -> Response:
        """List a game's keys, revoked ones too, newest first."""
        newest = self.game.api_keys.order_by("-created_at", "-id")
        return Response(Items(items=[api_key_wire(api_key) for api_key in newest]))

    @extend_schema(request=NewKeyBody, responses={201: IssuedKeyWire})
    def create(self, request: Request) -> Response:
        """Issue a key. This answer is the only place where its secret appears."""
        read_only = NewKeyBody.read(request)["read_only_"]
        api_key, plain_text = keys.issue_key(self.game, read_only=read_only)
        self.operation.target_name = api_key.prefix
        return Response({**api_key_wire(api_key), "key": plain_text}, 201)

    @extend_schema(request=None, responses=ApiKeyWire)
    def revoke(self, request: Request, key_id: str) -> Response:
        """Revoke a key, at once and on every worker."""
        return Response(api_key_wire(keys.revoke_key(keys.get_key(self.game_id, key_id))))
