from junjo.errors import NotFound
from moderation.models import Report


def get_report(game_id: str, report_id: str) -> Report:
    report = Report.objects.with_evidence().filter(game_id=game_id, id=report_id).first()
    if report is None:
        raise NotFound("report not found")
    return report
