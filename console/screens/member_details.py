"""A member's roles, notes, metadata and overrides."""

from datetime import datetime
from typing import Any

from django import forms
from django.utils.functional import cached_property

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done
from console.fields import LineField, Metadata, Paragraph, Pick, Until, pretty_json
from console.forms import ActionForm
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
        return f"{self.label}: {self.member.user_id}"


class MemberRoleForm(ActionForm):
    role_id = Pick("Role", required=True)

    def prepare(self) -> None:
        self.choose_from("role_id", self.view.offered)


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

    def perform(self, role_id: str, expires_at: datetime | None) -> Done:
        self.note(roleId=role_id, expiresAt=expires_at)
        assignments.assign_role(
            self.group, self.member.user_id, role_id, expires_at=expires_at, actor=self.actor
        )
        return Done(f"{self.member.user_id} now has the role {dict(self.role_choices())[role_id]}.")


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


class SetOverride(MemberAction):
    op, label, icon, form_class = OperationAction.PLAYER_OVERRIDE_SET, "Set override", "add", OverrideForm
    explanation = (
        "It decides one key for this member, whatever their roles say. A mute is a denial that runs out."
    )

    def perform(self, permission: str, effect: str, expires_at: datetime | None) -> Done:
        grant, user_id = effect == "grant", self.member.user_id
        self.note(permission=permission, grant=grant, expiresAt=expires_at)
        overrides.set_override(
            self.group, user_id, permission, grant=grant, expires_at=expires_at, actor=self.actor
        )
        return Done(f"{user_id} is {'granted' if grant else 'denied'} {permission}.")


class ClearOverride(MemberAction):
    op, label, submit, destructive = OperationAction.PLAYER_OVERRIDE_CLEAR, "Clear", "Clear override", True
    explanation = "Their roles will decide this key again."

    @cached_property
    def override(self) -> Override:
        return self.find(Override.objects.select_related("member__group__game"), "override")

    @cached_property
    def member(self) -> Member:
        return self.override.member

    @property
    def title(self) -> str:
        return f"Clear the override of {self.override.permission}?"

    def perform(self) -> Done:
        self.note(permission=self.override.permission)
        overrides.clear_override(self.group, self.member.user_id, self.override.permission, actor=self.actor)
        return Done("The override was cleared.")
