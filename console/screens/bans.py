"""Bans from a whole game. A ban from one group is among the member's actions."""

from datetime import datetime
from typing import Any

from django.utils.functional import cached_property

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done
from console.fields import Paragraph, Tick, Until, UserIdField
from console.forms import ActionForm
from console.scopes import GameList, InGame, OfPlayer
from games.models import GameBan
from groups.api.bans import GameBanBody
from groups.api.members import BanBody
from groups.services import bans
from junjo.http.inputs import Input
from operators.models import OperatorRole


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


class BanFromGame(InGame, ActionView):
    role, section, op, target_type = OperatorRole.MODERATOR, "bans", OperationAction.PLAYER_BAN, "player"
    label, icon, submit, destructive = "Ban a player", "block", "Ban from the game", True
    form_class: type[ActionForm] = GameBanByIdForm
    explanation = "They cannot enter any group of the game until the ban ends."

    def ban(
        self, user_id: str, reason: str | None, expires_at: datetime | None, remove_from_groups: bool
    ) -> Done:
        self.note(
            user_id, scope="game", reason=reason, expiresAt=expires_at, removeFromGroups=remove_from_groups
        )
        bans.ban_from_game(
            self.game.id,
            user_id,
            reason=reason,
            expires_at=expires_at,
            remove_from_groups=remove_from_groups,
            actor=self.actor,
        )
        return Done(f"{user_id} is banned from {self.game.name}.")

    def perform(self, **values: Any) -> Done:
        return self.ban(**values)


class BanPlayer(OfPlayer, BanFromGame):
    label, form_class = "Ban from game", GameBanForm

    @cached_property
    def title(self) -> str:
        return f"Ban {self.player.user_id} from {self.game.name}?"

    def perform(self, **values: Any) -> Done:
        return self.ban(self.player.user_id, **values)


class LiftGameBan(OfPlayer, ActionView):
    role, op, label, icon = OperatorRole.MODERATOR, OperationAction.PLAYER_UNBAN, "Lift ban", "undo"
    explanation = "They may enter groups again. Bans from single groups stay."

    @property
    def title(self) -> str:
        return f"Lift the ban on {self.player.user_id}?"

    def perform(self) -> Done:
        self.note(scope="game")
        bans.unban_from_game(self.game.id, self.player.user_id, actor=self.actor)
        return Done(f"{self.player.user_id} is no longer banned from {self.game.name}.")
