from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from games.viewer import Allowed
from games.views import GameViewSet
from junjo.errors import Invalid
from junjo.http import fields
from junjo.http.acting import ACT_AS
from junjo.http.callers import Callers, open_to
from junjo.http.inputs import Body, Query
from junjo.http.paging import Page, PageQuery, cursor_page
from moderation.models import Report, ReportCategory, ReportStatus
from moderation.queries.reports import get_report
from moderation.services.reports import create_report, resolve_report
from moderation.wire import ReportReceiptWire, ReportWire, report_wire

_TARGETS = ("message_id", "user_id", "group_id")


class PlayerReportBody(Body):
    """It names exactly one of a message, a player and a group."""

    message_id = fields.Text(default=None, allow_null=True, blank_is_unset=True)
    user_id = fields.UserId(None, default=None, allow_null=True, blank_is_unset=True)
    group_id = fields.Text(default=None, allow_null=True, blank_is_unset=True)
    category = fields.Choice(ReportCategory.values)
    note = fields.Reason()

    def validate(self, report: dict[str, Any]) -> dict[str, Any]:
        if sum(report[name] is not None for name in _TARGETS) != 1:
            fields.refuse("needs exactly one of messageId, userId and groupId")
        return report


class ResolutionNoteBody(Body):
    note = fields.Reason()


class ResolutionBody(ResolutionNoteBody):
    outcome = fields.Choice([ReportStatus.ACTIONED.value, ReportStatus.DISMISSED.value])


class PlayerReportQuery(Query):
    status = fields.Choice(ReportStatus.values, default=None, blank_is_unset=True)
    category = fields.Choice(ReportCategory.values, default=None, blank_is_unset=True)
    user_id = fields.Text(
        default=None, blank_is_unset=True, help_text="Only those about this player or their messages."
    )


class PlayerReportViewSet(GameViewSet):
    @open_to(Callers.PLAYERS, shows=Allowed("id", "status"), takes=[*_TARGETS, "category", "note"])
    @extend_schema(request=PlayerReportBody, responses={200: ReportReceiptWire, 201: ReportReceiptWire})
    def create(self, request: Request) -> Response:
        """Report a message, a player or a group, as a player.

        While their report on that target is open, a repeat returns it with 200.
        """
        body = self.read(PlayerReportBody)
        if not self.actor.is_acting:
            raise Invalid({ACT_AS: "is required, and names the player who reports"})
        report, is_new = create_report(self.game_id, **body, actor=self.actor)
        receipt = ReportReceiptWire(id=report.id, status=ReportStatus(report.status))
        return Response(receipt, 201 if is_new else 200)

    @open_to(Callers.SERVER)
    @extend_schema(parameters=[PageQuery, PlayerReportQuery], responses=Page[ReportWire])
    def list(self, request: Request) -> Response:
        """List the game's reports with their evidence, newest first."""
        query, scope = PlayerReportQuery.read(request), Report.objects.filter(game_id=self.game_id)
        query["accused__user_id"] = query.pop("user_id")
        found = scope.with_evidence().filter(**{name: value for name, value in query.items() if value})
        paging = PageQuery.read(request)
        return Response(cursor_page(found, report_wire, scope=scope, within=self.game_id, **paging))

    @open_to(Callers.SERVER)
    @extend_schema(responses=ReportWire)
    def retrieve(self, request: Request, report_id: str) -> Response:
        """Read a report with its evidence."""
        return Response(report_wire(get_report(self.game_id, report_id)))

    @open_to(Callers.SERVER)
    @extend_schema(request=ResolutionBody, responses=ReportWire)
    def resolve(self, request: Request, report_id: str) -> Response:
        """Close a report, and every other open one on its target."""
        body = self.read(ResolutionBody)
        resolve_report(get_report(self.game_id, report_id), **body, actor=self.actor)
        return Response({"id": report_id})

    def complete_response(self, response: Any) -> None:
        """A resolution's report is read on the way out, so that no remembered response holds evidence."""
        if self.action == "resolve" and response.status_code == 200:
            response.data = report_wire(get_report(self.game_id, response.data["id"]))
