"""Notices to a player or a group. A game may pay a reward for one, so they are for owners."""

from typing import Any

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done
from console.fields import JsonField, LineField
from console.forms import ActionForm
from console.phrases import counted
from console.scopes import InGroup, OfPlayer
from groups.rules.policy import Policy, find_policy
from player_stream.api import NoticeBody
from player_stream.notices import notify_group, notify_player


class NoticeForm(ActionForm):
    rules = NoticeBody
    code = LineField(
        "Code", placeholder="raid.starting", help_text="Your game's name for this kind of notice."
    )
    data = JsonField(  # type: ignore[assignment]
        "Data",
        empty=dict,
        example='{"text": "The raid starts at eight."}',
        help_text="A JSON object, or empty.",
    )


class SendNotice(ActionView):
    label, icon, submit, form_class = "Send notice", "campaign", "Send", NoticeForm
    explanation = (
        "Your game decides what a notice shows or does, by its code, and may ignore one that it does not "
        "know. A notice cannot be taken back."
    )


class NotifyPlayer(OfPlayer, SendNotice):
    op = OperationAction.PLAYER_NOTIFY

    @property
    def title(self) -> str:
        return f"Send a notice to {self.who}"

    def perform(self, code: str, data: dict[str, Any]) -> Done:
        self.note(code=code)
        notify_player(self.game.id, self.player.user_id, code=code, data=data or None, actor=self.actor)
        return Done(f"The notice {code} is in the inbox of {self.player.user_id}.")


class NotifyGroup(InGroup, SendNotice):
    op = OperationAction.GROUP_NOTIFY

    @property
    def title(self) -> str:
        return f"Send a notice to {self.group.name}"

    @property
    def warning(self) -> str:
        if (find_policy(self.game.id, self.group.kind) or Policy()).clients:
            return ""
        return (
            f"The kind {self.group.kind} is closed to game clients, so no member's inbox shows this notice. "
            "Only your server hears of it."
        )

    def perform(self, code: str, data: dict[str, Any]) -> Done:
        self.note(code=code)
        notify_group(self.group, code=code, data=data or None, actor=self.actor)
        if self.warning:
            return Done(f"The notice {code} was sent. {self.warning}")
        return Done(f"The notice {code} was sent to {counted(self.group.member_count, 'member')}.")
