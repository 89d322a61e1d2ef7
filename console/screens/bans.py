"""Bans from a whole game. A ban from one group is among the member's actions."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.utils.functional import cached_property

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done, Outcome, Unchanged
from console.departures import Departure, GameDeparture, groups_of, named
from console.fields import Paragraph, Tick, Until, UserIdField
from console.forms import ActionForm
from console.markup import until
from console.near_matches import unknown_player
from console.questions import Question
from console.scopes import GameList, InGame, OfPlayer
from games.bans import game_ban_in_force
from games.models import GameBan
from groups.api.bans import GameBanBody
from groups.api.members import BanBody
from groups.services import bans
from junjo.http.inputs import Input
from operators.models import OperatorRole

EXPLANATION = "They cannot sign in, write or enter a group until the ban ends."
CONSEQUENCE = "Invitations that they have made are revoked, and lifting the ban does not bring those back."


class BanList(GameList):
    section, model, adds = "bans", GameBan, "ban-create"


class BanForm(ActionForm):
    rules: type[Input] = BanBody
    reason = Paragraph("Reason")
    expires_at = Until()


class BanByIdForm(BanForm):
    rules = GameBanBody
    user_id = UserIdField()
    field_order = ["user_id"]


class GameBanForm(BanForm):
    remove_from_groups = Tick(
        "Take them out of their groups", initial=True, help_text="It also closes their pending join requests."
    )


class GameBanByIdForm(BanByIdForm, GameBanForm):
    pass


def standing_ban(user_id: str, ends: datetime | None, reason: str | None) -> str:
    return f"{user_id} is already banned {until(ends)}" + (
        f", with the reason “{reason}”." if reason else "."
    )


class BanFromGame(InGame, ActionView):
    role, section, op, target_type = OperatorRole.MODERATOR, "bans", OperationAction.PLAYER_BAN, "player"
    label, icon, submit, destructive = "Ban a player", "block", "Ban from the game", True
    form_class: type[ActionForm] = GameBanByIdForm
    explanation = EXPLANATION

    def consequences(self) -> Iterator[str]:
        yield CONSEQUENCE

    def questions(self, user_id: str, remove_from_groups: bool, **terms: Any) -> Iterator[Question]:
        yield from unknown_player(self.game, user_id)
        yield from self.replacing(user_id, **terms)
        if remove_from_groups:
            yield from map(Question, Departure(user_id, groups_of(self.game, user_id)).foreseen())

    def replacing(self, user_id: str, reason: str | None, expires_at: datetime | None) -> Iterator[Question]:
        ban = game_ban_in_force(self.game.id, user_id)
        if ban and (ban.reason, ban.expires_at) != (reason, expires_at):
            stands = standing_ban(user_id, ban.expires_at, ban.reason)
            yield Question(f"{stands} A ban {until(expires_at)} would replace that.")

    def ban(
        self, user_id: str, reason: str | None, expires_at: datetime | None, remove_from_groups: bool
    ) -> Outcome:
        self.note(
            user_id, scope="game", reason=reason, expiresAt=expires_at, removeFromGroups=remove_from_groups
        )
        before = game_ban_in_force(self.game.id, user_id)
        departure = GameDeparture(self.game, user_id)
        is_repeat = before and (before.reason, before.expires_at) == (reason, expires_at)
        if is_repeat and not (departure.joined and remove_from_groups):
            return Unchanged(standing_ban(user_id, expires_at, reason))
        ban = bans.ban_from_game(
            self.game.id,
            user_id,
            reason=reason,
            expires_at=expires_at,
            remove_from_groups=remove_from_groups,
            actor=self.actor,
        )
        told = f"{user_id} is banned from {self.game.name} {until(ban.expires_at)}."
        return Done(told + departure.happened())

    def perform(self, **values: Any) -> Outcome:
        return self.ban(**values)


class BanPlayer(OfPlayer, BanFromGame):
    label, form_class = "Ban from game", GameBanForm

    @cached_property
    def title(self) -> str:
        return f"Ban {self.who} from {self.game.name}?"

    def consequences(self) -> Iterator[str]:
        user_id = self.player.user_id
        if ban := game_ban_in_force(self.game.id, user_id):
            yield standing_ban(user_id, ban.expires_at, ban.reason)
        if names := named(groups := groups_of(self.game, user_id)):
            yield f"Unless you untick it below, they are taken out of {names}."
            yield from Departure(user_id, groups).foreseen()
        yield from super().consequences()

    def questions(self, *_: Any, **values: Any) -> Iterator[Question]:
        return self.replacing(self.player.user_id, values["reason"], values["expires_at"])

    def perform(self, **values: Any) -> Outcome:
        return self.ban(self.player.user_id, **values)


class LiftGameBan(OfPlayer, ActionView):
    role, op, label, icon = OperatorRole.MODERATOR, OperationAction.PLAYER_UNBAN, "Lift ban", "undo"
    explanation = "They may enter groups again. Bans from single groups stay."

    @property
    def title(self) -> str:
        return f"Lift the ban on {self.who}?"

    def perform(self) -> Outcome:
        self.note(scope="game")
        if not game_ban_in_force(self.game.id, self.player.user_id):
            return Unchanged(f"{self.player.user_id} is not banned from {self.game.name}: any ban has ended.")
        bans.unban_from_game(self.game.id, self.player.user_id, actor=self.actor)
        return Done(f"{self.player.user_id} is no longer banned from {self.game.name}.")
