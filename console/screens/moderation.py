"""Putting players into a group and out of it."""

from datetime import datetime
from typing import Any

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done
from console.fields import Paragraph, UserIdField
from console.forms import ActionForm, RoleChoiceForm
from console.scopes import InGroup, OfMember
from console.screens.bans import BanByIdForm, BanForm
from groups.api.members import AddMemberBody, KickBody
from groups.services import bans, entry, members
from junjo.errors import BadRequest
from operators.models import OperatorRole


class Moderation(InGroup, ActionView):
    role, target_type = OperatorRole.MODERATOR, "player"

    def target_name(self) -> str:
        return ""


class AddMemberForm(RoleChoiceForm):
    rules = AddMemberBody
    user_id = UserIdField()
    field_order = ["user_id"]


class AddMember(Moderation):
    op, label, icon, form_class = OperationAction.PLAYER_ADD, "Add member", "person_add", AddMemberForm
    explanation = "They are put in at once, whatever the visibility or passcode. Bans and the cap apply."

    def perform(self, user_id: str, role_id: str | None) -> Done:
        self.note(user_id, roleId=role_id)
        _, is_new = entry.add_member(self.group, user_id, role_id=role_id, actor=self.actor)
        return Done(f"{user_id} was added." if is_new else f"{user_id} was already a member.")


class KickForm(ActionForm):
    rules = KickBody
    reason = Paragraph("Reason")


class Kick(OfMember, Moderation):
    op, label, icon, destructive, form_class = (
        OperationAction.PLAYER_KICK,
        "Kick",
        "person_remove",
        True,
        KickForm,
    )
    explanation = "They lose their permissions here at once, but may come back."

    @property
    def title(self) -> str:
        return f"Kick {self.member.user_id} from {self.group.name}?"

    def perform(self, reason: str | None) -> Done:
        self.note(reason=reason)
        if not self.member.is_active:
            raise BadRequest("they are no longer an active member")
        members.kick_member(self.group, self.member.user_id, reason=reason, actor=self.actor)
        return Done(f"{self.member.user_id} was kicked.")


class BanFromGroup(Moderation):
    op, label, icon, submit, destructive = OperationAction.PLAYER_BAN, "Ban by id", "block", "Ban", True
    form_class: type[ActionForm] = BanByIdForm
    explanation = "They are put out of this group if they are in it, and cannot enter until the ban ends."

    @property
    def title(self) -> str:
        return f"Ban a player from {self.group.name}"

    def ban(self, user_id: str, reason: str | None, expires_at: datetime | None) -> Done:
        self.note(user_id, reason=reason, expiresAt=expires_at)
        bans.ban_member(self.group, user_id, reason=reason, expires_at=expires_at, actor=self.actor)
        return Done(f"{user_id} is banned from {self.group.name}.")

    def perform(self, **values: Any) -> Done:
        return self.ban(**values)


class BanMember(OfMember, BanFromGroup):
    label, form_class = "Ban", BanForm

    @property
    def title(self) -> str:
        return f"Ban {self.member.user_id} from {self.group.name}?"

    def perform(self, **values: Any) -> Done:
        return self.ban(self.member.user_id, **values)


class Unban(OfMember, Moderation):
    op, label, icon = OperationAction.PLAYER_UNBAN, "Lift ban", "undo"
    explanation = "They are not put back in, but may enter again like anyone else."

    @property
    def title(self) -> str:
        return f"Lift the ban on {self.member.user_id}?"

    def perform(self) -> Done:
        bans.unban_member(self.group, self.member.user_id, actor=self.actor)
        return Done(f"{self.member.user_id} is no longer banned from {self.group.name}.")
