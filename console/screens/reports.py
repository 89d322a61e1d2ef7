"""The queue of players' reports, and one target's reports with their evidence."""

from typing import Any

from django.utils.functional import cached_property

from console.navigation import NavLink
from console.paging import numbered_page
from console.report_cases import cases_of, sanctions_of
from console.scopes import GameList, InGame
from console.views import PageView, url
from games.models import Game
from moderation.models import Report
from moderation.queries.reports import closed_together_with
from operators.models import OperatorRole

SANCTIONS_SHOWN = 20


class ReportQueue(GameList):
    role, section, model = OperatorRole.MODERATOR, "reports", Report


class OfReport(InGame):
    """Evidence can be a direct message or a closed channel's, so it is not for viewers."""

    role, section = OperatorRole.MODERATOR, "reports"

    @cached_property
    def report(self) -> Report:
        return self.find(Report.objects.with_players().select_related("game"), "report")

    @cached_property
    def game(self) -> Game:
        return self.report.game

    def trail(self) -> list[NavLink]:
        return [*super().trail(), NavLink("Reports", url("reports", self.game.id))]


class ReportPage(OfReport, PageView):
    template = "report"

    @property
    def title(self) -> str:
        return f"Reported {self.report.get_target_type_display().lower()}"

    def context(self) -> dict[str, Any]:
        [case] = cases_of([self.report])
        together = closed_together_with(self.report).with_players().order_by("created_at", "id")
        accused = self.report.accused
        return {
            "case": case,
            "page": numbered_page(self.request, together),
            "feed": accused and sanctions_of(accused, limit=SANCTIONS_SHOWN, viewer=self.viewer),
        }
