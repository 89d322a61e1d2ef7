"""How far a log is sealed, whether it verifies, and how long a game keeps its entries."""

from collections.abc import Iterator
from typing import Any

import orjson
from django import forms
from django.conf import settings
from django.http import HttpResponse

from audit.operations.actions import OperationAction
from audit.seals.checkpoints import make_checkpoint
from audit.seals.keys import public_key
from audit.seals.logs import OPERATIONS_LOG, Log
from audit.seals.reports import entries
from audit.seals.retention import AuditConfigBody, cutoff_for, entries_to_prune, retention_days
from audit.seals.status import failed_logs, is_being_verified, start_verification, status_of
from console.actions import ActionView, Done, Unchanged
from console.forms import ActionForm
from console.navigation import NavLink
from console.questions import Question
from console.scopes import InGame
from console.views import PageView, Screen, url
from games.config import change_config
from games.models import Game
from junjo import clock
from operators.models import Operator, OperatorRole

# Counting stops here, so that a form never waits for a long log.
MOST_COUNTED = 5_000_000


def failures_for(operator: Operator) -> list[NavLink]:
    """The logs whose last verification failed, among those that this operator may know of."""
    logs = failed_logs(operator.confined_to)
    names = dict(Game.objects.filter(id__in=[log.game_id for log in logs]).values_list("id", "name"))

    def link(log: Log) -> NavLink:
        if log.game_id in names:
            return NavLink(f"The audit log of {names[log.game_id]}", url("seals", log.game_id))
        text = f"The audit log of the former game {log.game_id}" if log.game_id else "The operations log"
        return NavLink(text, url("operations-seals"))

    return [link(log) for log in logs]


class OfOperationsLog(Screen):
    section, log = "operations", OPERATIONS_LOG

    def trail(self) -> list[NavLink]:
        return [NavLink("Operations log", url("operations"))]

    def back(self) -> str:
        return url("operations-seals")


class OfAuditLog(InGame):
    section = "seals"

    @property
    def log(self) -> Log:
        return Log.of_game(self.game.id)

    def target_name(self) -> str:
        return self.game.name


class SealsPage(PageView):
    template, title = "seals", "Seals"
    log: Any

    def context(self) -> dict[str, Any]:
        return {
            "status": status_of(self.log),
            "is_verifying": is_being_verified(self.log),
            "public_key": public_key(),
        }


class GameSeals(OfAuditLog, SealsPage):
    def context(self) -> dict[str, Any]:
        return super().context() | {
            "retention_days": retention_days(self.game.id),
            "has_archive": bool(settings.AUDIT_ARCHIVE_DIR),
        }


class OperationsSeals(OfOperationsLog, SealsPage):
    def context(self) -> dict[str, Any]:
        if self.operator.confined_to is not None:
            return {}  # The chain holds every game's operations.
        games = set(Game.objects.values_list("id", flat=True))
        former = [log for log in failed_logs() if log.game_id and log.game_id not in games]
        return super().context() | {"former_games": [status_of(log) for log in former]}


class DownloadCheckpoint(PageView):
    def respond(self) -> HttpResponse:
        text = orjson.dumps(make_checkpoint(self.game_id), option=orjson.OPT_INDENT_2)
        disposition = f'attachment; filename="checkpoint-{clock.now():%Y%m%d-%H%M%S}.json"'
        return HttpResponse(text, "application/json", headers={"Content-Disposition": disposition})


class GameCheckpoint(OfAuditLog, DownloadCheckpoint):
    pass


class WholeCheckpoint(OfOperationsLog, DownloadCheckpoint):
    role = OperatorRole.OWNER


class Verify(ActionView):
    op, target_type = OperationAction.AUDIT_VERIFY, "audit"
    label, icon, title = "Verify now", "verified_user", "Verify the log now?"
    explanation = "It runs in the background, and can take some minutes for millions of entries."
    log: Any

    def perform(self) -> Done | Unchanged:
        if is_being_verified(self.log):
            return Unchanged("A verification is running already.")
        start_verification(self.log)
        return Done("The verification has begun. This page will show its result.")


class VerifyGame(OfAuditLog, Verify):
    pass


class VerifyOperations(OfOperationsLog, Verify):
    def target_name(self) -> str:
        return "audit-logs"


class RetentionForm(ActionForm):
    rules, changes_only = AuditConfigBody, True

    retention_days = forms.IntegerField(
        label="Days to keep entries",
        required=False,
        help_text="At least 7. Leave it empty to keep them for ever.",
    )


class EditRetention(OfAuditLog, ActionView):
    op, target_type, form_class = OperationAction.GAME_UPDATE, "game", RetentionForm
    label, icon, title, submit = "Change", "edit", "Change how long entries are kept", "Save"
    explanation = "You will be told how many entries would go before anything is saved."

    def initial(self) -> dict[str, Any]:
        return {"retention_days": retention_days(self.game.id)}

    def questions(self, *_: Any, **values: Any) -> Iterator[Question]:
        days = values["retention_days"]
        if days and (count := entries_to_prune(self.game.id, days)[:MOST_COUNTED].count()):
            many = f"{'At least ' if count == MOST_COUNTED else ''}{entries(count)}"
            fate = "moved to the archive" if settings.AUDIT_ARCHIVE_DIR else "deleted for good"
            yield Question(f"{many} from before {cutoff_for(days):%Y-%m-%d %H:%M} UTC will be {fate}.")

    def perform(self, retention_days: int | None) -> Done:
        self.note(retentionDays=retention_days)
        change_config(self.game, {"audit": {"retention_days": retention_days}})
        if retention_days is None:
            return Done("Entries are now kept for ever.")
        return Done(f"Entries are now kept for {retention_days:,} days. Older ones go in the background.")
