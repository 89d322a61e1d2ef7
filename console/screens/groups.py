"""A game's list of groups, and making, editing and deleting one."""

from typing import Any

from django import forms

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done
from console.fields import LineField, Metadata, Pick, Tick, UserIdField, pretty_json
from console.forms import ActionForm
from console.scopes import GameList, InGame, InGroup
from console.views import url
from groups.api.groups import GroupChangesBody, NewGroupBody
from groups.models import Group, Visibility
from groups.services import groups, lifecycle
from junjo.errors import Invalid
from junjo.http.inputs import Input
from operators.models import OperatorRole

VISIBILITIES = [(value, value.capitalize()) for value in Visibility.values]


class GroupList(GameList):
    section, model, adds = "groups", Group, "group-create"


class GroupForm(ActionForm):
    name = LineField("Name")
    visibility = Pick("Visibility", VISIBILITIES, required=True, initial=Visibility.INVITE_ONLY.value)
    max_members = forms.IntegerField(
        label="Member cap", required=False, help_text="Empty for none. Lowering it removes no one."
    )
    accepts_requests = Tick("Takes join requests")
    passcode = LineField("Passcode", required=False, help_text="Asked of those who join a public group.")
    metadata = Metadata()


class NewGroupForm(GroupForm):
    rules: type[Input] = NewGroupBody
    kind = LineField("Kind", placeholder="guild, clan, party…", help_text="It cannot be changed later.")
    creator_user_id = UserIdField("Founder's user id", required=False)
    field_order = ["name", "kind", "visibility", "max_members", "accepts_requests", "creator_user_id"]

    def prepare(self) -> None:
        self.view.suggest(self.fields["kind"], "kinds")


class GroupChangesForm(GroupForm):
    rules, changes_only = GroupChangesBody, True
    default_role_id = Pick("Default role", help_text="Given to whoever enters without one.")
    remove_passcode = Tick("Remove the passcode")
    field_order = [
        "name",
        "visibility",
        "max_members",
        "accepts_requests",
        "default_role_id",
        "passcode",
        "remove_passcode",
    ]

    def clean(self) -> dict[str, Any]:
        # The admin API can store more than the rules allow, which must not block other edits.
        if "metadata" not in self.changed_data:
            self.cleaned_data.pop("metadata", None)
        return super().clean()

    def prepare(self) -> None:
        group, roles = self.view.group, dict(self.view.role_choices())
        if group.default_role_id:
            roles.setdefault(group.default_role_id, "(not a role of this group)")
        self.choose_from("default_role_id", [("", "None"), *roles.items()])
        if group.has_passcode:
            self.fields["passcode"].help_text = "It has one. Leave this empty to keep it."
        else:
            del self.fields["remove_passcode"]


class CreateGroup(InGame, ActionView):
    section, op, target_type, form_class = "groups", OperationAction.GROUP_CREATE, "group", NewGroupForm
    label, icon, submit = "New group", "add", "Create group"

    def perform(self, **values: Any) -> Done:
        self.note(values["name"])
        group = groups.create_group(self.game.id, **values, actor=self.actor)
        self.note(groupId=group.id)
        return Done(f"{group.name} was created.", url("members", group.id))


class EditGroup(InGroup, ActionView):
    op, form_class = OperationAction.GROUP_UPDATE, GroupChangesForm
    label, icon, submit, title = "Edit", "edit", "Save", "Edit group"

    def initial(self) -> dict[str, Any]:
        names = ("name", "visibility", "max_members", "accepts_requests", "default_role_id")
        return {name: getattr(self.group, name) for name in names} | {
            "metadata": pretty_json(self.group.metadata)
        }

    def perform(self, remove_passcode: bool = False, **changes: Any) -> Done:
        if remove_passcode and changes.setdefault("passcode", None):
            raise Invalid({"passcode": "must be empty to remove the passcode"})
        self.note(changed=list(changes))
        groups.update_group(self.group, **changes, actor=self.actor)
        return Done(f"{self.group.name} was saved.")


class GroupNameForm(ActionForm):
    rules, changes_only = GroupChangesBody, True
    name = LineField("Name")


class RenameGroup(InGroup, ActionView):
    role, op, form_class = OperatorRole.MODERATOR, OperationAction.GROUP_UPDATE, GroupNameForm
    label, icon, submit, title = "Rename", "edit", "Save", "Rename group"

    def initial(self) -> dict[str, Any]:
        return {"name": self.group.name}

    def perform(self, name: str) -> Done:
        self.note(changed=["name"], newName=name)
        groups.update_group(self.group, name=name, actor=self.actor)
        return Done(f"The group is now called {name}.")


class DeleteGroup(InGroup, ActionView):
    role = OperatorRole.MODERATOR
    op, label, icon, submit, destructive = (
        OperationAction.GROUP_DELETE,
        "Delete",
        "delete",
        "Delete group",
        True,
    )
    explanation = (
        "A deleted group vanishes from the game at once. "
        f"You can restore it for {lifecycle.RESTORE_WINDOW.days} days; "
        "after that it is gone for good."
    )

    @property
    def title(self) -> str:
        return f"Delete {self.group.name}?"

    def perform(self) -> Done:
        lifecycle.soft_delete_group(self.group, actor=self.actor)
        return Done(f"{self.group.name} was deleted.")


class RestoreGroup(InGroup, ActionView):
    role = OperatorRole.MODERATOR
    op, label, icon, for_deleted_groups = OperationAction.GROUP_RESTORE, "Restore", "restore_from_trash", True
    explanation = "A group comes back with its members, roles and invitations."

    @property
    def title(self) -> str:
        return f"Restore {self.group.name}?"

    def perform(self) -> Done:
        lifecycle.restore_group(self.group, actor=self.actor)
        if self.group.soft_deleted_at:
            told = f"{self.group.name} has no members left, so its kind's policy has deleted it again."
            return Done(told, is_warning=True)
        return Done(f"{self.group.name} was restored.")


class PurgeGroup(InGroup, ActionView):
    op, label, icon = OperationAction.GROUP_PURGE, "Delete for good", "delete_forever"
    destructive = for_deleted_groups = True
    explanation = (
        "A group's members, roles and invitations go with it; its audit log stays. This cannot be undone."
    )

    @property
    def title(self) -> str:
        return f"Delete {self.group.name} for good?"

    def perform(self) -> Done:
        lifecycle.hard_delete_group(self.group, actor=self.actor)
        return Done(f"{self.group.name} is gone for good.", url("groups", self.game.id))
