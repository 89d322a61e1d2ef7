"""Mutes in a whole game. A mute in one group is an override of `junjo.chat`, among the member's actions."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from django.utils.functional import cached_property

from audit.operations.actions import OperationAction
from console import markup
from console.actions import ActionView, Done, Outcome, Unchanged
from console.fields import Paragraph, Pick, UserIdField
from console.forms import ActionForm
from console.near_matches import unknown_player
from console.questions import Question
from console.scopes import GameList, InGame, OfPlayer
from junjo import clock
from moderation.api.mutes import MuteBody
from moderation.models import Mute
from moderation.queries.mutes import find_mute
from moderation.services import mutes
from operators.models import OperatorRole

EXPLANATION = "A muted player can still play, read and make reports."
CONSEQUENCE = "They cannot write messages, names or any other text for others until the mute ends."


class MuteList(GameList):
    section, model, adds = "mutes", Mute, "mute-create"


class Length(Pick):
    """How long a sanction lasts, as the moment when it ends. None is for good."""

    _HOURS = {"1": "1 hour", "24": "1 day", "168": "7 days", "720": "30 days"}

    def __init__(self, initial: str) -> None:
        super().__init__("How long", [*self._HOURS.items(), ("always", "For good")], required=True)
        self.initial = initial

    def clean(self, value: Any) -> datetime | None:
        chosen = super().clean(value)
        return clock.now() + timedelta(hours=int(chosen)) if chosen in self._HOURS else None


class MuteForm(ActionForm):
    rules = MuteBody
    ends = Length("24")
    reason = Paragraph("Reason")


class MuteByIdForm(MuteForm):
    user_id = UserIdField()
    field_order = ["user_id"]


class MuteInGame(InGame, ActionView):
    role, section, op, target_type = OperatorRole.MODERATOR, "mutes", OperationAction.PLAYER_MUTE, "player"
    label, icon, submit, destructive = "Mute a player", "volume_off", "Mute", True
    form_class: type[ActionForm] = MuteByIdForm
    explanation = EXPLANATION

    def consequences(self) -> Iterator[str]:
        yield CONSEQUENCE

    def questions(self, user_id: str, **terms: Any) -> Iterator[Question]:
        yield from unknown_player(self.game, user_id)
        yield from self.replacing(user_id, **terms)

    def replacing(self, user_id: str, reason: str | None, ends: datetime | None) -> Iterator[Question]:
        """A mute that only makes the present one longer loses nothing, and is not asked about."""
        if not (mute := find_mute(self.game.id, user_id)):
            return
        stands = f"{user_id} is already muted {markup.until(mute.expires_at)}"
        if ends and (mute.expires_at is None or ends < mute.expires_at):
            yield Question(f"{stands}. This would end sooner.")
        if mute.reason and mute.reason != reason:
            yield Question(f"{stands}, with the reason “{mute.reason}”. This would replace that reason.")

    def mute(self, user_id: str, reason: str | None, ends: datetime | None) -> Done:
        self.note(user_id, reason=reason, expiresAt=ends)
        mutes.mute_player(self.game.id, user_id, reason=reason, expires_at=ends, actor=self.actor)
        return Done(f"{user_id} is muted {markup.until(ends)}.")

    def perform(self, **values: Any) -> Done:
        return self.mute(**values)


class MutePlayer(OfPlayer, MuteInGame):
    label, form_class = "Mute", MuteForm

    @cached_property
    def title(self) -> str:
        return f"Mute {self.who} in {self.game.name}?"

    def consequences(self) -> Iterator[str]:
        yield from super().consequences()
        if mute := find_mute(self.game.id, self.player.user_id):
            yield f"This replaces their present mute, which holds {markup.until(mute.expires_at)}."

    def questions(self, *_: Any, **values: Any) -> Iterator[Question]:
        return self.replacing(self.player.user_id, **values)

    def perform(self, **values: Any) -> Done:
        return self.mute(self.player.user_id, **values)


class LiftMute(OfPlayer, ActionView):
    role, op, label, icon = OperatorRole.MODERATOR, OperationAction.PLAYER_UNMUTE, "Lift mute", "volume_up"
    explanation = "They may write again. Mutes in single groups stay."

    @property
    def title(self) -> str:
        return f"Lift the mute on {self.who}?"

    def perform(self) -> Outcome:
        if not find_mute(self.game.id, self.player.user_id):
            return Unchanged(f"{self.player.user_id} is not muted in {self.game.name}: any mute has ended.")
        mutes.unmute_player(self.game.id, self.player.user_id, actor=self.actor)
        return Done(f"{self.player.user_id} is no longer muted in {self.game.name}.")
