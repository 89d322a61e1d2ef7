"""A member's roles, notes, metadata and overrides."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django import forms
from django.utils.functional import cached_property

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done
from console.fields import LineField, Metadata, Paragraph, Pick, Until, pretty_json
from console.forms import ActionForm
from console.markup import until
from console.near_matches import doubtful_key
from console.questions import Question
from console.scopes import OfMember
from groups.api.fields import PermissionBody
from groups.api.members import AssignmentBody, MemberChangesBody
from groups.models import Member, Override
from groups.services import assignments, members, overrides
from operators.models import OperatorRole


class MemberAction(OfMember, ActionView):
    role = OperatorRole.MODERATOR

    @property
    def title(self) -> str:
        return f"{self.label}: {self.who}"

    def granted(self, told: str) -> Done:
        return Done(told if self.member.is_active else f"{told} It counts only while they are a member.")


class MemberRoleForm(ActionForm):
    role_id = Pick("Role", required=True)

    def prepare(self) -> None:
        offered = self.view.offered
        # Otherwise a hasty click would give the highest rank.
        self.choose_from("role_id", [("", "Choose one"), *offered] if len(offered) > 1 else offered)


def _expiry() -> Until:
    return Until(help_text="It runs out by itself then. Leave it empty for good.")


class AssignmentForm(MemberRoleForm):
    rules = AssignmentBody
    expires_at = _expiry()


class AssignRole(MemberAction):
    op, label, icon, form_class = OperationAction.PLAYER_ROLE_ASSIGN, "Assign role", "add", AssignmentForm

    @cached_property
    def offered(self) -> list[tuple[str, str]]:
        """Those that they hold come last: assigning one again changes when it runs out."""
        held = self.member.role_ids
        choices = sorted(self.role_choices(), key=lambda choice: choice[0] in held)
        return [(role_id, f"{name} (held already)" if role_id in held else name) for role_id, name in choices]

    @property
    def explanation(self) -> str:
        return "" if self.offered else "There is no role to add. An owner can create one in the Roles tab."

    def questions(self, role_id: str, expires_at: datetime | None) -> Iterator[Question]:
        if self.member.held_roles.get(role_id, expires_at) != expires_at:
            held = f"{dict(self.role_choices())[role_id]} {until(self.member.held_roles[role_id])}"
            yield Question(f"{self.member.user_id} holds {held}. They would hold it {until(expires_at)}.")

    def perform(self, role_id: str, expires_at: datetime | None) -> Done:
        self.note(roleId=role_id, expiresAt=expires_at)
        assignments.assign_role(
            self.group, self.member.user_id, role_id, expires_at=expires_at, actor=self.actor
        )
        role = dict(self.role_choices())[role_id]
        return self.granted(f"{self.member.user_id} now has the role {role} {until(expires_at)}.")


class UnassignRole(MemberAction):
    op, label, icon, form_class = (
        OperationAction.PLAYER_ROLE_UNASSIGN,
        "Remove role",
        "remove",
        MemberRoleForm,
    )

    @cached_property
    def offered(self) -> list[tuple[str, str]]:
        return [choice for choice in self.role_choices() if choice[0] in self.member.role_ids]

    def perform(self, role_id: str) -> Done:
        self.note(roleId=role_id)
        assignments.unassign_role(self.group, self.member.user_id, role_id, actor=self.actor)
        return Done(f"{self.member.user_id} no longer has the role {dict(self.offered)[role_id]}.")


class NotesForm(ActionForm):
    rules, changes_only = MemberChangesBody, True
    notes_public = Paragraph("Public note")
    notes_private = Paragraph(
        "Private note", help_text="For officers and staff. Your game decides who sees it."
    )
    metadata = Metadata()


class EditMember(MemberAction):
    op, label, icon, submit, form_class = (
        OperationAction.PLAYER_UPDATE,
        "Edit notes and metadata",
        "edit",
        "Save",
        NotesForm,
    )

    def initial(self) -> dict[str, Any]:
        notes = {name: getattr(self.member, name) for name in ("notes_public", "notes_private")}
        return notes | {"metadata": pretty_json(self.member.metadata)}

    def perform(self, **changes: Any) -> Done:
        self.note(changed=list(changes))
        members.update_member(self.group, self.member.user_id, **changes, actor=self.actor)
        return Done("The changes were saved.")


class OverrideRules(PermissionBody, AssignmentBody):
    pass


class OverrideForm(ActionForm):
    rules = OverrideRules
    permission = LineField("Permission key", placeholder="chat.post")
    effect = Pick(
        "Effect",
        [("grant", "Grant"), ("deny", "Deny")],
        required=True,
        widget=forms.RadioSelect,
        initial="grant",
    )
    expires_at = _expiry()

    def prepare(self) -> None:
        self.view.suggest(self.fields["permission"], "keys")


def _in_words(member: Member, override: Override) -> str:
    effect = "granted" if override.granted else "denied"
    return f"{member.user_id} is {effect} {override.permission} {until(override.expires_at)}."


class SetOverride(MemberAction):
    op, label, icon, form_class = OperationAction.PLAYER_OVERRIDE_SET, "Set override", "add", OverrideForm
    explanation = (
        "It decides one key for this member, whatever their roles say. A mute is a denial that runs out."
    )

    def questions(self, permission: str, effect: str, expires_at: datetime | None) -> Iterator[Question]:
        yield from doubtful_key(self.group, permission)
        stands = self.member.overrides.filter(permission=permission).first()
        if stands and (stands.granted, stands.expires_at) != (effect == "grant", expires_at):
            replacement = f"A {'grant' if effect == 'grant' else 'denial'} {until(expires_at)}"
            yield Question(f"{_in_words(self.member, stands)} {replacement} would replace that.")

    def perform(self, permission: str, effect: str, expires_at: datetime | None) -> Done:
        grant, user_id = effect == "grant", self.member.user_id
        self.note(permission=permission, grant=grant, expiresAt=expires_at)
        override = overrides.set_override(
            self.group, user_id, permission, grant=grant, expires_at=expires_at, actor=self.actor
        )
        return self.granted(_in_words(self.member, override))


class ClearOverride(MemberAction):
    op, label, submit, destructive = OperationAction.PLAYER_OVERRIDE_CLEAR, "Clear", "Clear override", True

    @cached_property
    def override(self) -> Override:
        return self.find(Override.objects.select_related("member__group__game"), "override")

    @cached_property
    def member(self) -> Member:
        return self.override.member

    @property
    def title(self) -> str:
        return f"Clear the override of {self.override.permission}?"

    def consequences(self) -> Iterator[str]:
        yield f"{_in_words(self.member, self.override)} Their roles will decide this key instead."

    def perform(self) -> Done:
        self.note(permission=self.override.permission)
        overrides.clear_override(self.group, self.member.user_id, self.override.permission, actor=self.actor)
        return Done("The override was cleared.")
