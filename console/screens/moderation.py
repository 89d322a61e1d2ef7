"""Putting players into a group and out of it."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done, Outcome, Unchanged
from console.departures import Departure
from console.fields import Paragraph, UserIdField
from console.forms import ActionForm, RoleChoiceForm
from console.markup import until
from console.near_matches import doubtful_newcomer, unknown_player
from console.questions import Question
from console.scopes import InGroup, OfMember
from console.screens.bans import BanByIdForm, BanForm, standing_ban
from games.bans import is_banned_from_game
from groups.api.members import AddMemberBody, KickBody
from groups.models import BanKind, BanRecord
from groups.queries.lookups import find_member
from groups.services import bans, entry, members
from junjo import clock
from junjo.errors import BadRequest
from operators.models import OperatorRole

_PUT_OUT = "They lose their permissions here at once, and the invitations that they have made are revoked."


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

    def questions(self, user_id: str, **_: Any) -> Iterator[Question]:
        return doubtful_newcomer(self.game, user_id)

    def perform(self, user_id: str, role_id: str | None) -> Outcome:
        self.note(user_id, roleId=role_id)
        before = find_member(self.group, user_id)
        _, is_new = entry.add_member(self.group, user_id, role_id=role_id, actor=self.actor)
        if is_new:
            return Done(f"{user_id} was added.")
        if before and role_id and role_id not in before.role_ids:
            role = dict(self.role_choices())[role_id]
            return Done(f"{user_id} was already a member, and now has the role {role}.")
        return Unchanged(f"{user_id} was already a member.")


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
    explanation = "They may come back, unless you ban them."

    @property
    def title(self) -> str:
        return f"Kick {self.who} from {self.group.name}?"

    def consequences(self) -> Iterator[str]:
        yield from Departure.from_group(self.group, self.member.user_id).foreseen()
        yield _PUT_OUT

    def perform(self, reason: str | None) -> Done:
        self.note(reason=reason)
        if not self.member.is_active:
            raise BadRequest("they are no longer an active member")
        departure = Departure.from_group(self.group, self.member.user_id)
        members.kick_member(self.group, self.member.user_id, reason=reason, actor=self.actor)
        return Done(f"{self.member.user_id} was kicked.{departure.happened()}")


class BanFromGroup(Moderation):
    op, label, icon, submit, destructive = OperationAction.PLAYER_BAN, "Ban by id", "block", "Ban", True
    form_class: type[ActionForm] = BanByIdForm
    explanation = "They are put out of this group if they are in it, and cannot enter until the ban ends."

    @property
    def title(self) -> str:
        return f"Ban a player from {self.group.name}"

    def consequences(self) -> Iterator[str]:
        yield _PUT_OUT

    def standing(self, user_id: str) -> tuple[datetime | None, str | None] | None:
        """The end and the reason of the ban that is in force."""
        member = find_member(self.group, user_id)
        if member is None or not member.is_banned_at(clock.now()):
            return None
        records = BanRecord.objects.filter(player=member.player_id, group=self.group, kind=BanKind.SET)
        return member.banned_until, records.order_by("event_at", "id").values_list("reason", flat=True).last()

    def questions(self, user_id: str, **terms: Any) -> Iterator[Question]:
        yield from unknown_player(self.game, user_id)
        yield from self.replacing(user_id, **terms)
        yield from map(Question, Departure.from_group(self.group, user_id).foreseen())

    def replacing(self, user_id: str, reason: str | None, expires_at: datetime | None) -> Iterator[Question]:
        if (ban := self.standing(user_id)) and ban != (expires_at, reason):
            yield Question(f"{standing_ban(user_id, *ban)} A ban {until(expires_at)} would replace that.")

    def ban(self, user_id: str, reason: str | None, expires_at: datetime | None) -> Outcome:
        self.note(user_id, reason=reason, expiresAt=expires_at)
        if self.standing(user_id) == (expires_at, reason):
            return Unchanged(standing_ban(user_id, expires_at, reason))
        departure = Departure.from_group(self.group, user_id)
        member = bans.ban_member(self.group, user_id, reason=reason, expires_at=expires_at, actor=self.actor)
        told = f"{user_id} is banned from {self.group.name} {until(member.banned_until)}."
        return Done(told + departure.happened())

    def perform(self, **values: Any) -> Outcome:
        return self.ban(**values)


class BanMember(OfMember, BanFromGroup):
    label, form_class = "Ban", BanForm

    @property
    def title(self) -> str:
        return f"Ban {self.who} from {self.group.name}?"

    def consequences(self) -> Iterator[str]:
        if ban := self.standing(self.member.user_id):
            yield standing_ban(self.member.user_id, *ban)
        yield from Departure.from_group(self.group, self.member.user_id).foreseen()
        yield _PUT_OUT if self.member.is_active else "They are not in the group now."

    def questions(self, *_: Any, **terms: Any) -> Iterator[Question]:
        return self.replacing(self.member.user_id, **terms)

    def perform(self, **values: Any) -> Outcome:
        return self.ban(self.member.user_id, **values)


class Unban(OfMember, Moderation):
    op, label, icon = OperationAction.PLAYER_UNBAN, "Lift ban", "undo"
    explanation = "They are not put back in, but may enter again like anyone else."

    @property
    def title(self) -> str:
        return f"Lift the ban on {self.who}?"

    def perform(self) -> Outcome:
        user_id = self.member.user_id
        if not self.member.is_banned_at(clock.now()):
            return Unchanged(f"{user_id} is not banned from {self.group.name}: any ban has ended.")
        bans.unban_member(self.group, user_id, actor=self.actor)
        told = f"{user_id} is no longer banned from {self.group.name}."
        if is_banned_from_game(self.game.id, user_id):
            return Done(f"{told} Their ban from the whole game still keeps them out.", is_warning=True)
        return Done(told)
