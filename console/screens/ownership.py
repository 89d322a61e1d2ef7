"""Handing a group over."""

from collections.abc import Iterator

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done
from console.fields import Tick, UserIdField
from console.forms import ActionForm
from console.scopes import InGroup, OfMember
from console.views import url
from games.bans import is_banned_from_game
from groups.services.ownership import set_owner
from junjo.errors import Invalid
from operators.models import OperatorRole


class HeirForm(ActionForm):
    user_id = UserIdField("New owner's user id", required=False, help_text="An active member of the group.")
    nobody = Tick("Leave it without an owner")

    def prepare(self) -> None:
        self.fields["user_id"].widget.attrs["data-suggest"] = url("suggest-members", self.view.group.id)
        if self.view.group.owner_user_id is None:
            del self.fields["nobody"]


class OwnerAction(InGroup, ActionView):
    role, op, icon = OperatorRole.MODERATOR, OperationAction.GROUP_OWNER_SET, "crown"
    explanation = "The owner outranks everyone, and has every permission that no override denies them."

    def consequences(self) -> Iterator[str]:
        if owner := self.group.owner_user_id:
            role = " They lose the founder's role." if self.group.founder_role_id else ""
            yield f"{owner} owns it now, and will stay a member.{role}"

    def hand_to(self, user_id: str | None) -> Done:
        self.note(userId=user_id)
        set_owner(self.group, user_id, actor=self.actor)
        name = self.group.name
        if user_id is None:
            return Done(f"{name} has no owner now.")
        warning = self.ban_warning(user_id)
        return Done(f"{user_id} now owns {name}. {warning}".strip(), is_warning=bool(warning))

    def ban_warning(self, user_id: str) -> str:
        if not is_banned_from_game(self.group.game_id, user_id):
            return ""
        return "This player is banned from the game, and can neither run the group nor hand it on."


class HandOver(OwnerAction):
    label, submit, form_class = "Set owner", "Save", HeirForm

    @property
    def title(self) -> str:
        return f"Hand over {self.group.name}"

    def perform(self, user_id: str | None, nobody: bool = False) -> Done:
        if bool(user_id) == nobody:
            raise Invalid(
                {"userId": "must be empty to leave it without an owner" if nobody else "is required"}
            )
        return self.hand_to(user_id)


class MakeOwner(OfMember, OwnerAction):
    label = "Make owner"

    @property
    def title(self) -> str:
        return f"Hand {self.group.name} to {self.who}?"

    @property
    def warning(self) -> str:
        return self.ban_warning(self.member.user_id)

    def perform(self) -> Done:
        return self.hand_to(self.member.user_id)
