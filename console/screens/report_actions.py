"""What a moderator does about a report. Each acts and closes the target's reports in one transaction."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.template.defaultfilters import pluralize

from audit.operations.actions import OperationAction
from chat.queries.lookups import messages_with_text
from chat.services.deleting import delete_message
from console import markup
from console.actions import ActionView, Done
from console.departures import GameDeparture, named
from console.fields import Paragraph, Tick
from console.forms import ActionForm
from console.names import id_and_name
from console.screens import bans, mutes
from console.screens.profiles import ResetProfileForm, name_lost, reset_profile
from console.screens.reports import OfReport
from games.models import GameBan, Player
from groups.api.members import BanBody
from groups.queries.lookups import get_group
from groups.services.bans import ban_from_game
from groups.services.groups import update_group
from junjo.errors import BadRequest, ReportClosed
from junjo.names.validation import NAME_LOCK
from moderation.api.reports import ResolutionNoteBody
from moderation.models import Mute, ReportStatus, TargetType
from moderation.queries.mutes import find_mute
from moderation.queries.reports import closed_together_with
from moderation.services.mutes import mute_player
from moderation.services.reports import resolve_report


class NoteForm(ActionForm):
    rules = ResolutionNoteBody
    note = Paragraph("Note", help_text="For other moderators. A reporter learns only the outcome.")


class Resolution(OfReport, ActionView):
    op, target_type, outcome = OperationAction.REPORT_RESOLVE, "report", ReportStatus.ACTIONED

    @property
    def title(self) -> str:
        return f"{self.submit or self.label}?"

    def target_name(self) -> str:
        return self.report.id

    def consequences(self) -> Iterator[str]:
        if count := closed_together_with(self.report).open().count():
            yield f"{count:,} open report{pluralize(count)} will be closed as {self.outcome}."

    def act(self, *args: Any, **values: Any) -> list[str]:
        """Returns a sentence for each thing that it did."""
        return []

    def perform(self, note: str | None = None, **values: Any) -> Done:
        # First, so that of two moderators with one report only one gives a sanction.
        closed = resolve_report(self.report, outcome=self.outcome, note=note, actor=self.actor)
        if not closed:
            raise ReportClosed(f"this report was already {self.outcome}")
        self.note(reportId=self.report.id, outcome=self.outcome, reportsClosed=closed)
        summary = f"{closed:,} report{pluralize(closed, ' was,s were')} {self.outcome}."
        return Done(" ".join([*self.act(**values), summary]))

    def remove_message(self) -> list[str]:
        message = messages_with_text().filter(game_id=self.game.id, id=self.report.target_id).first()
        if message is None:
            return []
        delete_message(message, actor=self.actor)
        self.note(messageId=message.id)
        return ["The message was deleted."]


class Dismiss(Resolution):
    label, icon, submit, outcome, form_class = "Dismiss", "close", "Dismiss", ReportStatus.DISMISSED, NoteForm
    explanation = "Nothing happens to what was reported."


class MarkActioned(Resolution):
    label, icon, form_class = "Mark as actioned", "check", NoteForm
    explanation = "For what has been dealt with elsewhere."


class DeleteReportedMessage(Resolution):
    op, target_type = OperationAction.MESSAGE_DELETE, "message"
    label, icon, submit, destructive = "Delete message", "delete", "Delete the message", True
    explanation = "The message vanishes for everyone. The evidence keeps its copy."

    def target_name(self) -> str:
        return self.report.target_id

    def act(self) -> list[str]:
        if self.report.target_type != TargetType.MESSAGE:
            raise BadRequest("this report is not about a message")
        return self.remove_message() or ["The message was already gone."]


class SanctionForm(mutes.MuteForm):
    delete_message = Tick("Delete the reported message too", initial=True)

    def prepare(self) -> None:
        # A bulk action's view is the queue, whose rows may be of any type.
        if isinstance(self.view, Sanction) and self.view.report.target_type != TargetType.MESSAGE:
            del self.fields["delete_message"]


class Sanction(Resolution):
    """It never shortens one that is in force, which a bulk action would otherwise do unseen."""

    target_type, destructive = "player", True
    participle: str

    @property
    def accused(self) -> Player:
        if self.report.accused is None:
            raise BadRequest("this report is not about a player or a player's message")
        return self.report.accused

    @property
    def title(self) -> str:
        return f"{self.label} {id_and_name(self.report.accused) if self.report.accused else 'the player'}?"

    def consequences(self) -> Iterator[str]:
        yield from super().consequences()
        if present := self.report.accused and self.in_force():
            until = markup.until(present.expires_at)
            yield f"They are already {self.participle} {until}. Whichever ends later holds."

    def target_name(self) -> str:
        return self.report.accused.user_id if self.report.accused else ""

    def in_force(self) -> Mute | GameBan | None:
        raise NotImplementedError

    def impose(self, *args: Any, **values: Any) -> None:
        raise NotImplementedError

    def act(self, ends: datetime | None, delete_message: bool = False, **values: Any) -> list[str]:
        present, deleted = self.in_force(), self.remove_message() if delete_message else []
        is_covered = present and (present.expires_at is None or (ends and ends <= present.expires_at))
        if present and is_covered:
            ends, values["reason"] = present.expires_at, present.reason
        self.note(reason=values["reason"], expiresAt=ends)
        if not is_covered or values.get("remove_from_groups"):
            self.impose(expires_at=ends, **values)
        state = f"{self.participle} {markup.until(ends)}"
        told = f"was already {state}, which stands with its reason" if is_covered else f"is {state}"
        return [f"{self.accused.user_id} {told}.", *deleted]


class MuteAccused(Sanction):
    op, label, icon, participle = OperationAction.PLAYER_MUTE, "Mute", "volume_off", "muted"
    form_class, explanation = SanctionForm, mutes.CONSEQUENCE

    def in_force(self) -> Mute | None:
        return find_mute(self.game.id, self.accused.user_id)

    def impose(self, **values: Any) -> None:
        mute_player(self.game.id, self.accused.user_id, **values, actor=self.actor)


class BanForm(SanctionForm):
    rules: Any = BanBody
    ends = mutes.Length("168")
    remove_from_groups = Tick("Take them out of their groups")


class BanAccused(Sanction):
    op, label, icon, participle = OperationAction.PLAYER_BAN, "Ban", "block", "banned from the game"
    form_class, explanation = BanForm, bans.EXPLANATION

    def consequences(self) -> Iterator[str]:
        yield from super().consequences()
        yield bans.CONSEQUENCE
        if self.report.accused and (departure := GameDeparture(self.game, self.accused.user_id)).joined:
            yield f"They stay in {named(departure.groups)}, unless you take them out below."
            for line in departure.foreseen():
                yield f"If you take them out of their groups: {line}"

    def act(self, *args: Any, **values: Any) -> list[str]:
        departure = GameDeparture(self.game, self.accused.user_id)
        banned, *rest = super().act(*args, **values)
        return [banned + departure.happened(), *rest]

    def in_force(self) -> GameBan | None:
        return GameBan.objects.unexpired().filter(player=self.accused).first()

    def impose(self, **values: Any) -> None:
        self.note(scope="game", removeFromGroups=values["remove_from_groups"])
        ban_from_game(self.game.id, self.accused.user_id, **values, actor=self.actor)


class ResetNameForm(ResetProfileForm):
    def prepare(self) -> None:
        if isinstance(self.view, ResetName) and self.view.report.target_type == TargetType.GROUP:
            del self.fields["clear_profile"]


class ResetName(Resolution):
    op, target_type, form_class = OperationAction.PLAYER_PROFILE_UPDATE, "player", ResetNameForm
    label, icon, submit, destructive = "Reset name", "badge", "Reset the name", True
    explanation = (
        "A player's display name is removed, and a group gets a neutral one. "
        f"No player can change it for {NAME_LOCK.days} days."
    )

    def target_name(self) -> str:
        return self.report.accused.user_id if self.report.accused else ""

    def consequences(self) -> Iterator[str]:
        yield from super().consequences()
        if self.report.target_type == TargetType.USER:
            yield name_lost(self.game.id, self.target_name())
        elif group := self.game.groups.filter(id=self.report.target_id).first():
            yield f"The group loses the name “{group.name}”."

    def act(self, clear_profile: bool = False) -> list[str]:
        if self.report.target_type == TargetType.GROUP:
            return self._reset_group()
        if self.report.target_type == TargetType.USER:
            return [reset_profile(self, self.game.id, self.target_name(), clear_profile=clear_profile)]
        raise BadRequest("this report is about a message, and not about a name")

    def _reset_group(self) -> list[str]:
        group = get_group(self.game.id, self.report.target_id)
        name = f"Group {group.id[-6:]}"
        self.entry.action, self.entry.target_type = OperationAction.GROUP_UPDATE.value, "group"
        self.note(group.name, groupId=group.id, changed=["name"], newName=name)
        update_group(group, name=name, actor=self.actor)
        return [f"The group is now called {name}."]
