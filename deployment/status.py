"""The routes that say what this server is and whether it is well."""

from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from typing import Literal, NotRequired, TypedDict

from django.db import Error, OperationalError, connection
from django.http import HttpResponseBase, HttpResponseRedirect
from django.utils.cache import patch_vary_headers
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from events.webhooks import heartbeat
from junjo import __version__, clock
from junjo.db.prepared import run
from junjo.db.sharing import release_connection
from junjo.http.callers import Callers, open_to
from junjo.http.views import ApiViewSet
from junjo.http.wire import Time
from junjo.server.pools import HEALTH

DATABASE_SECONDS = 2
LOOP_SILENCE = timedelta(seconds=60)

# A query to a frozen database cannot be interrupted, so it runs where it can be left behind.
_prober = ThreadPoolExecutor(1, thread_name_prefix="health")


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
    pool = HEALTH
    any_host_actions = ("health",)

    @open_to(Callers.ANYONE)
    @extend_schema(responses=AboutWire)
    def about(self, request: Request) -> HttpResponseBase:
        """Name the server and its version. A browser is sent to the console."""
        response: HttpResponseBase = Response(AboutWire(name="junjo-server", version=__version__))
        if "text/html" in request.META.get("HTTP_ACCEPT", "").lower():
            response = HttpResponseRedirect("/console/")
        patch_vary_headers(response, ["Accept"])
        return response

    @open_to(Callers.ANYONE)
    @extend_schema(responses={200: HealthWire, 503: HealthWire})
    def health(self, request: Request) -> Response:
        """Say whether the database answers and webhooks are being delivered."""
        database, loop_ran_at = _ask_database()
        deliveries = _delivery_health(max(filter(None, [loop_ran_at, heartbeat.last_here()])))
        healthy = database["ok"] and deliveries["ok"]
        report = HealthWire(
            status="ok" if healthy else "degraded",
            db=database,
            webhookWorker=deliveries,
            timestamp=clock.iso(clock.now()),
        )
        return Response(report) if healthy else Response(report, 503, headers={"Retry-After": "1"})


def _ask_database() -> tuple[HealthPartWire, datetime | None]:
    question = _prober.submit(_read_heartbeat)
    try:
        return {"ok": True}, question.result(DATABASE_SECONDS)
    except TimeoutError:
        question.cancel()
        return {"ok": False, "reason": f"the database did not answer within {DATABASE_SECONDS} s"}, None
    except Error:
        return {"ok": False, "reason": "the database cannot be reached, or is read-only"}, None


def _read_heartbeat() -> datetime | None:
    try:
        if connection.vendor == "postgresql" and run("SHOW transaction_read_only", []) == [("on",)]:
            raise OperationalError("the server is read-only")
        return heartbeat.last_shared()
    except Error:
        connection.close()
        raise
    finally:
        if connection.vendor == "sqlite":
            connection.close()  # So that the next probe finds out whether the file can still be opened.
        release_connection()


def _delivery_health(ran_at: datetime) -> HealthPartWire:
    age = clock.now() - ran_at
    if age <= LOOP_SILENCE:
        return {"ok": True}
    reason = f"the delivery loop has not run for over {LOOP_SILENCE.seconds} s"
    return {"ok": False, "reason": reason, "ageMs": age // clock.MILLISECOND}
