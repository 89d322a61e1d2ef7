from typing import Any

from django.db.models import Count, Min, OuterRef, QuerySet

from groups.queries.counts import count_of
from junjo.errors import NotFound
from moderation.models import Report


def get_report(game_id: str, report_id: str) -> Report:
    report = Report.objects.with_evidence().filter(game_id=game_id, id=report_id).first()
    if report is None:
        raise NotFound("report not found")
    return report


def closed_together_with(report: Report) -> Any:
    """The reports on its target that are open as it is, or that were closed with it."""
    return Report.objects.filter(
        game_id=report.game_id,
        target_id=report.target_id,
        status=report.status,
        resolved_at=report.resolved_at,
    )


def one_for_each_target(reports: Any) -> QuerySet[Any]:
    """Of the open ones, the first on each target."""
    firsts = reports.open().order_by().values("game_id", "target_id").annotate(first=Min("id"))
    return reports.filter(id__in=firsts.values("first"))


def with_open_count(reports: Any) -> QuerySet[Any]:
    """Adds `open_count`, the number of open reports on the same target."""
    alike = Report.objects.open().filter(game_id=OuterRef("game_id"), target_id=OuterRef("target_id"))
    return reports.annotate(open_count=count_of(alike))


def count_open_by_game(reports: Any) -> QuerySet[Any]:
    """Rows of `game_id`, `game__name` and `count`, the longest queue first."""
    counted = reports.open().values("game_id", "game__name").annotate(count=Count("id"))
    return counted.order_by("-count", "game_id")
