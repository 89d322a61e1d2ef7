"""What a moderator needs to judge a report, found for a whole page in a fixed number of queries."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Count, QuerySet

from audit.entries.actions import AuditAction
from chat.models import Message
from console.activity.lines import ActivityFeed, read_feed
from games.models import GameBan, Player
from games.viewer import Viewer
from groups.models import Group
from groups.queries.history import entries_with_names
from moderation.models import EvidenceMessage, Mute, Report, ReportStatus, TargetType

# What each is called, once and several times.
_SANCTIONS: dict[str, tuple[str, str]] = {
    AuditAction.GAME_USER_BANNED: ("ban from the game", "bans from the game"),
    AuditAction.GAME_USER_MUTED: ("mute", "mutes"),
    AuditAction.MEMBER_BANNED: ("ban from a group", "bans from groups"),
    AuditAction.MESSAGE_DELETED: ("message deleted", "messages deleted"),
}


@dataclass
class Case:
    report: Report
    # Of the reports that are open on its target; of itself, once it is closed.
    categories: Counter[str]
    # Oldest first.
    messages: list[EvidenceMessage]
    group: Group | None
    is_message_shown: bool
    is_muted: bool
    is_banned: bool
    sanctions: list[str]

    @property
    def count(self) -> int:
        return self.categories.total()

    @property
    def reasons(self) -> str:
        counted = self.categories.most_common()
        return ", ".join(f"{name} ({count})" if len(counted) > 1 else name for name, count in counted)

    @property
    def message(self) -> EvidenceMessage | None:
        return next((one for one in self.messages if one.message_id == self.report.target_id), None)

    @property
    def earlier_messages(self) -> list[EvidenceMessage]:
        return [one for one in self.messages if one.message_id != self.report.target_id]

    @property
    def properties(self) -> list[tuple[str, Any]]:
        return list(((self.report.snapshot or {}).get("properties") or {}).items())

    @property
    def actions(self) -> list[str]:
        """The routes of what can be done about it."""
        report = self.report
        offered = {
            "report-delete-message": self.is_message_shown,
            "report-reset-name": report.target_type == TargetType.USER
            or (report.target_type == TargetType.GROUP and self.group and not self.group.soft_deleted_at),
            "report-mute": report.accused,
            "report-ban": report.accused,
            "report-dismiss": True,
        }
        return [route for route, applies in offered.items() if applies and report.status == ReportStatus.OPEN]


def cases_of(reports: Sequence[Report]) -> list[Case]:
    """Find the reports `with_players`."""
    game_ids, target_ids = {one.game_id for one in reports}, {one.target_id for one in reports}
    accused = {one.accused for one in reports if one.accused}
    categories: dict[str, Counter[str]] = defaultdict(Counter)
    waiting = Report.objects.open().filter(game_id__in=game_ids, target_id__in=target_ids)
    for target_id, category, count in waiting.values_list("target_id", "category").annotate(Count("id")):
        categories[target_id][category] = count
    messages = defaultdict(list)
    copies = EvidenceMessage.objects.filter(report__in=reports)
    for copy in copies.select_related("author__profile", "recipient__profile"):
        messages[copy.report_id].append(copy)
    groups = Group.objects.in_bulk({one.group_id for one in reports if one.group_id})
    shown = set(Message.objects.shown().filter(id__in=target_ids).values_list("id", flat=True))
    muted = set(Mute.objects.unexpired().filter(player__in=accused).values_list("player_id", flat=True))
    banned = set(GameBan.objects.unexpired().filter(player__in=accused).values_list("player_id", flat=True))
    sanctions = _counted_sanctions(accused)
    return [
        Case(
            one,
            categories[one.target_id] if one.status == ReportStatus.OPEN else Counter([one.category]),
            sorted(messages[one.id], key=lambda copy: copy.id),
            groups.get(one.group_id or ""),
            is_message_shown=one.target_id in shown,
            is_muted=one.accused_id in muted,
            is_banned=one.accused_id in banned,
            sanctions=sanctions[one.game_id, one.accused.user_id] if one.accused else [],
        )
        for one in reports
    ]


def sanctions_of(player: Player, *, limit: int, viewer: Viewer) -> ActivityFeed:
    return read_feed(_sanction_entries({player}), limit=limit, viewer=viewer)


def _sanction_entries(players: set[Player]) -> QuerySet[Any]:
    return entries_with_names().filter(
        game_id__in={player.game_id for player in players},
        target_id__in={player.user_id for player in players},
        action__in=list(_SANCTIONS),
    )


def _counted_sanctions(players: set[Player]) -> dict[tuple[str, str], list[str]]:
    worded = defaultdict(list)
    entries = _sanction_entries(players).values_list("game_id", "target_id", "action").order_by("action")
    for game_id, user_id, action, count in entries.annotate(Count("id")):
        worded[game_id, user_id].append(f"{count:,} {_SANCTIONS[action][count > 1]}")
    return worded
