"""Making and resolving reports. Neither is audited: a group's log would tell its officers who reported."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from datetime import timedelta
from typing import Any, NamedTuple

from audit.changes import Change, changing_game
from events.types import EventType
from games.actors import Actor
from games.bans import check_not_banned_from_game
from games.models import Player
from games.players import PlayerLock, ensure_players
from groups.services.change import check_not_acting
from junjo.db.saving import insert, save_fields
from junjo.errors import RateLimited, ReportClosed
from junjo.jobs import Steps, job_kind
from junjo.models import Job
from moderation.models import EvidenceMessage, Report, ReportQuerySet, ReportStatus
from moderation.queries.targets import Target, group_target, message_target, user_target
from moderation.wire import report_summary_wire

REPORTS_PER_DAY = 20
CLOSED_AT_ONCE = 200
_RESOLUTION = ("status", "resolution_note", "resolved_at")


class Reported(NamedTuple):
    report: Report
    is_new: bool


def create_report(
    game_id: str,
    *,
    message_id: str | None = None,
    user_id: str | None = None,
    group_id: str | None = None,
    category: str,
    note: str | None = None,
    actor: Actor,
) -> Reported:
    """The actor acts as the reporter, and names one target. Their open report on it is returned unchanged."""

    def find_target() -> Target:
        if message_id is not None:
            return message_target(game_id, message_id, actor)
        if user_id is not None:
            return user_target(game_id, user_id, actor)
        return group_target(game_id, str(group_id), actor)

    reporter_id = str(actor.user_id)
    with changing_game(game_id, actor) as change:
        check_not_banned_from_game(game_id, reporter_id)
        target, players = _lock_everyone_in(find_target, game_id, reporter_id)
        own = Report.objects.filter(reporter=players[reporter_id])
        if earlier := own.open().filter(game_id=game_id, target_id=target.id).first():
            return Reported(earlier, is_new=False)
        _check_daily_limit(change, players[reporter_id])
        report = Report.objects.create(
            game_id=game_id,
            reporter=players[reporter_id],
            target_type=target.type,
            target_id=target.id,
            accused=players.get(target.accused_user_id or ""),
            group_id=target.group_id,
            category=category,
            note=note,
            snapshot=target.snapshot,
            created_at=change.now,
        )
        _copy_messages(report, target, players)
        change.emit(EventType.REPORT_CREATED, reportId=report.id, report=report_summary_wire(report))
    return Reported(report, is_new=True)


def resolve_report(report: Report, *, outcome: str, note: str | None = None, actor: Actor) -> int:
    """Close every open report on its target, and return how many. Repeating an outcome changes nothing.

    Any number of players may have reported one target, so a job closes those beyond the first batch.
    """
    check_not_acting(actor)
    with changing_game(report.game_id, actor) as change:
        on_target = _open_on_target_of(report)
        closing = _locked_batch(on_target)
        if report not in closing:
            closing += _locked_batch(on_target.filter(id=report.id))
        report.refresh_from_db(fields=["status"])
        if report.status == outcome:
            return 0
        if report.status != ReportStatus.OPEN:
            raise ReportClosed(f"this report was already {report.status}")
        _close(change, closing, status=outcome, resolution_note=note, resolved_at=change.now)
        if left := on_target.count():
            close_other_reports.start(report.game_id, report.id, actor=asdict(actor.for_player(None)))
    return len(closing) + left


@job_kind("report-closing")
def close_other_reports(job: Job) -> Steps:
    """Its subject is a resolved report. The note is read from there each time, since erasure may clear it."""
    while resolved := Report.objects.filter(id=job.subject).first():
        with changing_game(job.game_id, Actor(**job.state["actor"])) as change:
            batch = _locked_batch(_open_on_target_of(resolved).filter(created_at__lte=resolved.resolved_at))
            _close(change, batch, **{name: getattr(resolved, name) for name in _RESOLUTION})
        if not batch:
            return
        yield None


def _open_on_target_of(report: Report) -> ReportQuerySet:
    return Report.objects.open().filter(game_id=report.game_id, target_id=report.target_id)


def _locked_batch(reports: ReportQuerySet) -> list[Report]:
    return list(reports.with_players().select_for_update(of=["self"]).order_by("id")[:CLOSED_AT_ONCE])


def _close(change: Change, reports: Sequence[Report], **resolution: Any) -> None:
    for one in reports:
        save_fields(one, **resolution)
        change.emit(
            EventType.REPORT_RESOLVED, reportId=one.id, outcome=one.status, report=report_summary_wire(one)
        )


def _lock_everyone_in(
    find_target: Callable[[], Target], game_id: str, reporter_id: str
) -> tuple[Target, dict[str, Player]]:
    """The evidence is read again under its authors' locks, so that an erasure cannot miss the copy."""
    players: dict[str, Player] = {}
    while True:
        target = find_target()
        named = {reporter_id, target.accused_user_id}
        named.update(id_ for message in target.messages for id_ in (message.user_id, message.to_user_id))
        missing = dict.fromkeys(filter(None, named - players.keys()), PlayerLock.NAMING)
        if not missing:
            return target, players
        players |= ensure_players(game_id, missing | {reporter_id: PlayerLock.COUNTING})


def _check_daily_limit(change: Change, reporter: Player) -> None:
    since = change.now - timedelta(days=1)
    recent = Report.objects.filter(reporter=reporter, created_at__gt=since).order_by("-created_at")
    for oldest in recent[REPORTS_PER_DAY - 1 : REPORTS_PER_DAY]:
        raise RateLimited(
            f"too many reports: a player may make {REPORTS_PER_DAY} in a day",
            wait=(oldest.created_at - since).total_seconds(),
        )


def _copy_messages(report: Report, target: Target, players: dict[str, Player]) -> None:
    insert(
        *(
            EvidenceMessage(
                report=report,
                author=players.get(message.user_id or ""),
                recipient=players.get(message.to_user_id or ""),
                message_id=message.id,
                channel=message.channel,
                text=str(message.text),
                data=message.data,
                created_at=message.created_at,
            )
            for message in target.messages
        )
    )
