"""Players' reports, and mutes in a whole game."""

from typing import Any

from django.contrib import admin
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpRequest
from django.template.loader import render_to_string
from unfold.decorators import display

from console import markup
from console.admin.base import ConsoleAdmin
from console.admin.bulk import BulkAction
from console.admin.filters import ANY, choice_filter, options_for
from console.markup import cell, small, tag
from console.names import display_name_of, id_and_name, is_named, known_as
from console.report_cases import cases_of
from console.views import url
from groups.models import Group
from junjo.names.folding import fold
from moderation.models import Mute, Report, ReportStatus, TargetType
from moderation.queries.reports import one_for_each_target, with_open_count
from operators.models import OperatorRole


@admin.register(Report)
class ReportAdmin(ConsoleAdmin):
    title, nouns = "Reports", ("target", "targets")
    lead = (
        "What players have reported, the most reported first. Each action closes all of a target's reports."
    )
    when_empty = ("flag", "No report is waiting", "Reports that players make in your game appear here.")
    change_route = "report"

    list_display = ["target", "game_name", "evidence", "reported", "do"]
    list_filter = [
        choice_filter(
            "Status",
            "status",
            {"": ("Open", one_for_each_target), **options_for("status", ReportStatus.choices[1:])},
        ),
        choice_filter("About", "about", ANY | options_for("target_type", TargetType.choices)),
    ]
    search_fields, search_help_text = (
        ["accused__folded_user_id"],
        "Part of a user id, name or group",
    )
    sortable_by = ()
    actions = [
        BulkAction("report-dismiss", "Dismiss", "dismissed"),
        BulkAction("report-delete-message", "Delete the messages", "actioned"),
        BulkAction("report-mute", "Mute the players", "actioned"),
        BulkAction("report-ban", "Ban the players", "actioned"),
        BulkAction("report-reset-name", "Reset the names", "actioned"),
    ]

    def visible_rows(self, request: Any) -> QuerySet[Any]:
        """The list of all games opens for any operator, and evidence is for moderators."""
        rows = request.user.visible(Report.objects.all(), OperatorRole.MODERATOR)
        return with_open_count(rows.with_players().select_related("game"))

    def get_ordering(self, request: HttpRequest) -> list[Any]:
        return ["-created_at", "-id"] if request.GET.get("status") else ["-open_count", "created_at", "id"]

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        changelist = super().get_changelist_instance(request)
        self.cases = {case.report.id: case for case in cases_of(changelist.result_list)}
        return changelist

    def search(self, rows: Any, text: str) -> QuerySet[Any]:
        is_in_group = Exists(Group.objects.filter(id=OuterRef("group_id"), folded_name__contains=fold(text)))
        return rows.filter(
            Q(accused__folded_user_id__contains=fold(text)) | is_named(text, "accused") | is_in_group
        )

    def describe(self, report: Report) -> str:
        if report.target_type == TargetType.GROUP:
            return f"The group {(report.snapshot or {}).get('name')}"
        who = id_and_name(report.accused) if report.accused else "the game's server"
        return f"A message of {who}" if report.target_type == TargetType.MESSAGE else f"The player {who}"

    @display(description="Target")
    def target(self, report: Report) -> str:
        return render_to_string("console/reports/target.html", {"case": self.cases[report.id]})

    @display(description="Evidence")
    def evidence(self, report: Report) -> str:
        return render_to_string("console/reports/evidence.html", {"case": self.cases[report.id]})

    @display(description="Reports")
    def reported(self, report: Report) -> str:
        case = self.cases[report.id]
        counted = markup.link(f"{case.count:,} report{'s' * (case.count != 1)}", "report", report.id)
        return cell(counted, small(case.reasons), small(markup.ago(report.created_at)))

    @display(description="Actions")
    def do(self, report: Report) -> str:
        if report.status != ReportStatus.OPEN:
            return cell(tag(report.get_status_display()), small(markup.day(report.resolved_at)))
        return self.buttons(report, *self.cases[report.id].actions, of=self.describe(report))


@admin.register(Mute)
class MuteAdmin(ConsoleAdmin):
    title, nouns = "Mutes", ("mute", "mutes")
    lead = "These players cannot write messages, or any other text for others, in their game."
    when_empty = ("volume_off", "Nobody is muted", "A mute in one group is a denial of junjo.chat there.")

    list_display = ["who", "game_name", "reason", "muted", "until", "do"]
    list_select_related = ["game", "player"]
    list_filter = [
        choice_filter(
            "Show", "expired", {"": ("In force", lambda rows: rows.unexpired()), "on": ("Expired too", None)}
        )
    ]
    search_fields, search_help_text = ["player__folded_user_id"], "Part of a user id or name"
    ordering = ["-muted_at", "-id"]
    empty_value_display = "—"
    actions = [BulkAction("player-unmute", "Lift", "lifted", by="player_id")]

    def search(self, rows: Any, text: str) -> QuerySet[Any]:
        return rows.filter(Q(player__folded_user_id__contains=fold(text)) | is_named(text, "player"))

    def with_details(self, rows: Any) -> QuerySet[Any]:
        return rows.annotate(display_name=display_name_of("player"))

    def page_of(self, mute: Mute) -> str:
        return url("player", mute.player_id)

    def describe(self, mute: Mute) -> str:
        return f"{mute.player.user_id} in {mute.game.name}"

    @display(description="Player", ordering="player__folded_user_id")
    def who(self, mute: Any) -> str:
        return markup.cell(
            markup.link(mute.player.user_id, "player", mute.player_id), known_as(mute.display_name)
        )

    @display(description="Muted", ordering="muted_at")
    def muted(self, mute: Mute) -> str:
        return markup.day(mute.muted_at)

    @display(description="Until", ordering="expires_at")
    def until(self, mute: Mute) -> str:
        return cell(
            markup.when(mute.expires_at, "For good"), markup.is_past(mute.expires_at) and tag("Expired")
        )

    @display(description="Actions")
    def do(self, mute: Mute) -> str:
        routes = [] if markup.is_past(mute.expires_at) else ["player-unmute"]
        return self.buttons(mute, *routes, to=mute.player_id, of=mute.player.user_id)
