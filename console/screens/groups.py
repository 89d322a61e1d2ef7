"""A game's list of groups, and making, editing and deleting one."""

from collections.abc import Iterator
from typing import Any

from django import forms

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done
from console.departures import named
from console.fields import LineField, Metadata, Pick, Tick, UserIdField, pretty_json
from console.forms import ActionForm
from console.near_matches import doubtful_kind, doubtful_newcomer
from console.phrases import NAMES_SHOWN, counted, listed
from console.questions import Question
from console.scopes import GameList, InGame, InGroup
from console.views import url
from groups.api.groups import GroupChangesBody, NewGroupBody
from groups.models import DeletedGroup, Group, Visibility
from groups.rules.policy import Policy, find_policy
from groups.services import groups, lifecycle
from groups.services.limits import beyond_limit
from junjo.errors import Invalid
from junjo.http.inputs import Input
from junjo.text import validation_error_in
from operators.models import OperatorRole

VISIBILITIES = [(value, value.capitalize()) for value in Visibility.values]


class GroupList(GameList):
    section, model, adds = "groups", Group, "group-create"
    template = "groups"

    def context(self) -> dict[str, Any]:
        typed = self.request.GET.get("q", "").strip()
        gone = DeletedGroup.objects.filter(game_id=self.game.id, id=typed)
        return {"gone": gone.first() if typed and not validation_error_in(typed) else None}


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

    def questions(self, kind: str, creator_user_id: str | None, **_: Any) -> Iterator[Question]:
        yield from doubtful_kind(self.game, kind)
        if creator_user_id:
            yield from doubtful_newcomer(self.game, creator_user_id, "creator_user_id")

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

    def consequences(self) -> Iterator[str]:
        yield f"{counted(self.group.member_count, 'member')} will lose it, with all their permissions there."
        if children := named(self.group.children.live()):
            yield f"Its sub-groups will no longer inherit from it: {children}."
        if invitations := self.group.invitations.unused().unexpired().count():
            yield f"{counted(invitations, 'open invitation')} will stop working."

    def perform(self) -> Done:
        lifecycle.soft_delete_group(self.group, actor=self.actor)
        return Done(f"{self.group.name} was deleted.")


class RestoreGroup(InGroup, ActionView):
    role = OperatorRole.MODERATOR
    op, label, icon, for_deleted_groups = OperationAction.GROUP_RESTORE, "Restore", "restore_from_trash", True
    explanation = "A group comes back with its roles and invitations, and the members whom its policy allows."

    @property
    def title(self) -> str:
        return f"Restore {self.group.name}?"

    def consequences(self) -> Iterator[str]:
        group, policy = self.group, find_policy(self.game.id, self.group.kind) or Policy()
        dropped = beyond_limit(group, policy).order_by("folded_user_id").values_list("user_id", flat=True)
        if count := dropped.count():
            names = listed(list(dropped[:NAMES_SHOWN]), count)
            yield f"{names} will not come back, being in as many groups of this kind as are allowed."
            if dropped.filter(user_id=group.owner_user_id).exists():
                yield f"{group.owner_user_id} will then no longer own it."
        if policy.disband_when_empty and count == group.member_count:
            yield "It would be empty, so its policy will delete it again."

    def perform(self) -> Done:
        members, owner = self.group.member_count, self.group.owner_user_id
        lifecycle.restore_group(self.group, actor=self.actor)
        if self.group.soft_deleted_at:
            told = f"{self.group.name} has no members left, so its kind's policy has deleted it again."
            return Done(told, is_warning=True)
        told = f"{self.group.name} was restored."
        if (dropped := members - self.group.member_count) > 0:
            told += f" {counted(dropped, 'member')} had joined other groups, and did not come back."
        if self.group.owner_user_id != owner:
            told += f" {self.group.owner_user_id or 'Nobody'} owns it now."
        return Done(told, is_warning=dropped > 0)


class PurgeGroup(InGroup, ActionView):
    op, label, icon = OperationAction.GROUP_PURGE, "Delete for good", "delete_forever"
    destructive = for_deleted_groups = True
    explanation = "A group's audit log stays. This cannot be undone."

    @property
    def title(self) -> str:
        return f"Delete {self.group.name} for good?"

    def consequences(self) -> Iterator[str]:
        group = self.group
        held = f"{counted(group.member_count, 'member')} and {counted(group.roles.count(), 'role')}"
        yield f"Its {held} go with it, as do its invitations, counters and messages."
        if children := named(group.children.live()):
            yield f"Its sub-groups will have no parent: {children}."
        if related := group.incoming_relationships.count():
            yield f"It ends {counted(related, 'relationship')} that other groups have with it."

    def perform(self) -> Done:
        lifecycle.hard_delete_group(self.group, actor=self.actor)
        return Done(f"{self.group.name} is gone for good.", url("groups", self.game.id))
