"""/api/audit-logs"""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any, TypedDict

from django.conf import settings
from django.http import HttpResponseBase
from drf_spectacular.utils import PolymorphicProxySerializer, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from audit.operations.authentication import OperationsAuthentication, challenge, offered_token
from audit.operations.callers import Caller
from audit.operations.errors import ROOT, OperationsErrorWire, response_for
from audit.operations.purge import PurgeQuery, purge, refusal_recorded
from audit.operations.queries import (
    OperationFilters,
    OperationPageQuery,
    OperationPageWire,
    OperationStatsWire,
    PeriodFilters,
    operation_page,
    stats_of,
)
from audit.operations.recording import append
from audit.operations.reports import ReportBody, reported_entries
from audit.operations.wire import OperationWire, operation_wire
from games.idempotency import perform_once
from junjo.clock import iso
from junjo.errors import NotFound, PermissionDenied
from junjo.http.callers import Callers, open_to
from junjo.http.errors import as_junjo_error
from junjo.http.inputs import json_body, query_values
from junjo.http.views import ApiViewSet, Handler
from junjo.http.wire import Time
from junjo.limits import Window, count_use
from junjo.server import ratelimit


class PurgeWire(TypedDict):
    deletedCount: int
    before: Time
    dryRun: bool


class OperationsApiViewSet(ApiViewSet):
    """This API's credentials and error shape."""

    schema_tag = "Operations log"
    authentication_classes: Any = [OperationsAuthentication]
    error_wire = OperationsErrorWire

    @property
    def caller(self) -> Caller:
        return self.request.auth  # type: ignore[return-value]

    def handle_exception(self, exc: Exception) -> Any:
        response = response_for(ROOT, as_junjo_error(exc))
        if response.status_code == 401:
            response["WWW-Authenticate"] = challenge(self.request)
        return response

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Any:
        # Caches do not know that X-API-Key or a certificate makes an answer private.
        response.setdefault("Cache-Control", "no-store")
        return super().finalize_response(request, response, *args, **kwargs)


class OperationViewSet(OperationsApiViewSet):
    def check_throttles(self, request: Request) -> None:
        if request.method not in ("GET", "HEAD"):
            return
        per_minute, per_hour = settings.OPERATIONS_READS_PER_MINUTE, settings.OPERATIONS_READS_PER_HOUR
        refusal = "too many reads: the limit is {} (JUNJO_OPERATIONS_READS_PER_{})"
        count_use(
            f"operations {self.caller.mode} {self.caller.actor.name}",
            Window(per_minute, timedelta(minutes=1), refusal.format(f"{per_minute} a minute", "MINUTE")),
            Window(per_hour, timedelta(hours=1), refusal.format(f"{per_hour} an hour", "HOUR")),
        )

    def perform_write(self, handler: Handler) -> HttpResponseBase:
        """Writes draw on the same allowance as the credential's requests to /v1."""
        environ = self.request.META
        ratelimit.take_token(offered_token(environ) or self.caller.actor.name, environ["REMOTE_ADDR"])
        return handler()

    @open_to(Callers.SERVER)
    @extend_schema(parameters=[OperationPageQuery, OperationFilters], responses=OperationPageWire)
    def list(self, request: Request) -> Response:
        """List entries of the operations log, newest first."""
        found = OperationFilters.apply(request, self.caller.entries)
        return Response(operation_page(found, **OperationPageQuery.read(request)))

    @open_to(Callers.SERVER)
    @extend_schema(parameters=[PeriodFilters], responses=OperationStatsWire)
    def stats(self, request: Request) -> Response:
        """Count entries by action, actor and status."""
        return Response(stats_of(PeriodFilters.apply(request, self.caller.entries)))

    @open_to(Callers.SERVER)
    @extend_schema(responses=OperationWire)
    def retrieve(self, request: Request, entry_id: str) -> Response:
        """Read one entry."""
        entry = self.caller.entries.filter(id=entry_id.lower()).first()
        if entry is None:
            raise NotFound("log entry not found")
        return Response(operation_wire(entry))

    @open_to(Callers.SERVER)
    @extend_schema(
        request=PolymorphicProxySerializer(
            "ReportOrReports", [ReportBody, ReportBody(many=True)], None, many=False
        ),
        responses={201: OperationWire | Sequence[OperationWire]},
    )
    def create(self, request: Request) -> Response:
        """Report an entry, or an array of up to 100, which is stored whole or not at all."""
        if not self.caller.may_report:
            raise PermissionDenied("a read-only key or a viewer cannot report entries")
        body = json_body(request)
        entries = reported_entries(body, self.caller)

        def store() -> Response:
            append(entries)
            stored = [operation_wire(entry) for entry in entries]
            return Response(stored[0] if isinstance(body, dict) else stored, 201)

        game_id, key = self.caller.game_id, request.META.get("HTTP_IDEMPOTENCY_KEY")
        return store() if game_id is None or key is None else perform_once(game_id, key, request, store)

    @open_to(Callers.SERVER)
    @extend_schema(parameters=[PurgeQuery], responses=PurgeWire)
    def purge(self, request: Request) -> Response:
        """Delete the entries from before a date, or with dryRun only count them."""
        actor = self.caller.actor
        dry_run = query_values(request).get("dryRun", [""])[0].lower() == "true"
        with refusal_recorded(actor, dry_run=dry_run):
            if not self.caller.may_purge:
                raise PermissionDenied("only the admin token and owners can purge")
            query = PurgeQuery.read(request)
        count = purge(actor=actor, **query)
        return Response(PurgeWire(deletedCount=count, before=iso(query["before"]), dryRun=query["dry_run"]))


@extend_schema(exclude=True)
class UnknownOperationsRoute(OperationsApiViewSet):
    def refuse(self, request: Request) -> Response:
        raise self.no_such_route()
