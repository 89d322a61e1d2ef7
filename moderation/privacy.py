"""This app's part in exporting and erasing a player."""

from typing import Any, TypedDict

from django.db.models import Q, QuerySet

from audit.changes import Change
from games.models import Player
from junjo.db.batches import batches_until_empty, delete_in_steps, read_in_batches
from junjo.jobs import Steps
from junjo.models import Job
from junjo.tombstones import leave_tombstones
from moderation.models import EvidenceMessage, Mute, Report
from moderation.wire import MuteWire, ReportSummaryWire, mute_wire, report_summary_wire


class ExportedReportWire(ReportSummaryWire):
    note: str | None


class ModerationExportWire(TypedDict):
    mute: MuteWire | None
    reports: list[ExportedReportWire]


def export(player: Player | None) -> dict[str, Any]:
    """The reports that they made. Those about them, and their evidence, would tell who reported them."""
    if player is None:
        return {"mute": None, "reports": []}
    mute = Mute.objects.filter(player=player).first()
    reports = read_in_batches(Report.objects.with_players().filter(reporter=player), ["created_at", "id"])
    return {
        "mute": mute_wire(mute) if mute else None,
        "reports": ({**report_summary_wire(report), "note": report.note} for report in reports),
    }


def erase(change: Change, player: Player) -> None:
    mutes = Mute.objects.filter(player=player)
    leave_tombstones(mutes, game="game_id", owner="game_id", by="muted_at")
    mutes.delete()


def erase_rest(player: Player) -> Steps:
    """A report about them loses all its evidence. One by them keeps the others' messages, and stays open."""
    for copies in (Q(author=player), Q(report__accused=player)):
        yield from delete_in_steps(EvidenceMessage.objects.filter(copies), Job())
    has_words = Q(note__isnull=False) | Q(resolution_note__isnull=False) | Q(snapshot__isnull=False)
    cleared: list[tuple[QuerySet[Any], list[str]]] = [
        (EvidenceMessage.objects.filter(recipient=player), ["recipient"]),
        (Report.objects.filter(has_words, accused=player), ["note", "resolution_note", "snapshot"]),
        (Report.objects.filter(reporter=player), ["note", "resolution_note", "reporter"]),
    ]
    for rows, columns in cleared:
        for batch in batches_until_empty(rows):
            batch.update(**dict.fromkeys(columns))
            yield None
