"""Taking an offensive name, status or avatar off a player's profile."""

from collections.abc import Iterator
from typing import Any

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done
from console.fields import Tick
from console.forms import ActionForm
from console.scopes import OfPlayer
from junjo.errors import BadRequest
from junjo.names.validation import NAME_LOCK
from operators.models import OperatorRole
from players.queries.profiles import find_profiles
from players.services.profiles import update_profile


class ResetProfileForm(ActionForm):
    clear_profile = Tick("Clear the player's status and avatar too")


def name_lost(game_id: str, user_id: str) -> str:
    profile = find_profiles(game_id, [user_id]).get(user_id)
    if profile and profile.display_name:
        return f"{user_id} loses the name “{profile.display_name}”."
    return f"{user_id} has no display name now."


def reset_profile(view: ActionView, game_id: str, user_id: str, *, clear_profile: bool) -> str:
    """Says what was cleared."""
    profile = find_profiles(game_id, [user_id]).get(user_id)
    names = {"display_name": "name"} | ({"status": "status", "avatar": "avatar"} if clear_profile else {})
    cleared: Any = {field: None for field in names if getattr(profile, field, None)}
    if not cleared:
        raise BadRequest("this player has no display name to reset")
    view.note(changed=list(cleared))
    update_profile(game_id, user_id, **cleared, actor=view.actor)
    return f"Cleared for {user_id}: {', '.join(names[field] for field in cleared)}."


class ResetPlayerName(OfPlayer, ActionView):
    role, op, form_class = OperatorRole.MODERATOR, OperationAction.PLAYER_PROFILE_UPDATE, ResetProfileForm
    label, icon, submit, destructive = "Reset name", "badge", "Reset the name", True
    explanation = f"Their display name is removed, and they cannot choose another for {NAME_LOCK.days} days."

    @property
    def title(self) -> str:
        return f"Reset the name of {self.who}?"

    def consequences(self) -> Iterator[str]:
        yield name_lost(self.game.id, self.player.user_id)

    def perform(self, clear_profile: bool) -> Done:
        return Done(reset_profile(self, self.game.id, self.player.user_id, clear_profile=clear_profile))
