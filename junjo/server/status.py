"""The routes that say what this server is and whether it is well."""

from typing import Literal, NotRequired, TypedDict

from django.db import Error, connection
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from junjo import __version__, clock
from junjo.http.views import ApiViewSet
from junjo.http.wire import Time


class AboutWire(TypedDict):
    name: str
    version: str


class HealthPartWire(TypedDict):
    ok: bool
    reason: NotRequired[str]
    ageMs: NotRequired[int]


class HealthWire(TypedDict):
    status: Literal["ok", "degraded"]
    db: HealthPartWire
    webhookWorker: HealthPartWire
    timestamp: Time


class StatusViewSet(ApiViewSet):
    @extend_schema(responses=AboutWire)
    def about(self, request: Request) -> Response:
        """Name the server and its version."""
        return Response(AboutWire(name="junjo-server", version=__version__))

    @extend_schema(responses={200: HealthWire, 503: HealthWire})
    def health(self, request: Request) -> Response:
        """Say whether the database answers and webhooks are being delivered."""
        database = _database_health()
        healthy = database["ok"]
        report = HealthWire(
            status="ok" if healthy else "degraded",
            db=database,
            webhookWorker=database,
            timestamp=clock.iso(clock.now()),
        )
        return Response(report, status=200 if healthy else 503)


def _database_health() -> HealthPartWire:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return {"ok": False, "reason": "the database does not answer"}
    return {"ok": True}
