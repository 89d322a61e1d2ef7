"""A game's list of groups, and making, editing and deleting one."""

from typing import Any

from django import forms

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done
from console.fields import LineField, Metadata, Pick, Search, Tick, UserIdField, pretty_json
from console.forms import ActionForm, FilterForm
from console.paging import numbered_page
from console.scopes import InGame, InGroup
from console.views import PageView, url
from groups.api.groups import GroupChangesBody, NewGroupBody
from groups.models import Visibility
from groups.queries.browsing import sort_groups
from groups.services import groups, lifecycle
from junjo.errors import Invalid
from junjo.http.inputs import Input

VISIBILITIES = [(value, value.capitalize()) for value in Visibility.values]
# For each choice: its words, and the sort and order that the admin API would be given.
SORTS = {
    "newest": ("Newest first", "createdAt", "desc"),
    "oldest": ("Oldest first", "createdAt", "asc"),
    "name": ("Name, A to Z", "name", "asc"),
    "-name": ("Name, Z to A", "name", "desc"),
    "largest": ("Largest first", "memberCount", "desc"),
    "smallest": ("Smallest first", "memberCount", "asc"),
}


class GroupListFilters(FilterForm):
    q = Search("Part of a name")
    kind = LineField("Kind", placeholder="Any", required=False, max_length=64)
    visibility = Pick("Visibility", [("", "Any"), *VISIBILITIES])
    room = Pick("Room", [("", "Any"), ("yes", "Has room"), ("no", "Full")])
    show = Pick("Show", [("live", "Live"), ("deleted", "Deleted")], initial="live")
    sort = Pick("Sort", [(name, words) for name, (words, _, _) in SORTS.items()], initial="newest")

    def prepare(self) -> None:
        self.view.suggest(self.fields["kind"], "kinds")

    def narrow(
        self, rows: Any, q: str = "", room: str = "", show: str = "live", sort: str = "newest", **exact: Any
    ) -> Any:
        rows = rows.filter(soft_deleted_at__isnull=show == "live", **exact)
        if q:
            rows = rows.search(q) | rows.filter(id=q)
        if room:
            rows = rows.with_room(room == "yes")
        _, by, order = SORTS[sort]
        return sort_groups(rows, sort=by, order=order)


class GroupList(InGame, PageView):
    section, template, title, filter_form = "groups", "groups", "Groups", GroupListFilters

    def context(self) -> dict[str, Any]:
        return {"page": numbered_page(self.request, self.filters.apply(self.game.groups.order_by("id")))}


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
        return Done(f"{self.group.name} was saved." if changes else "Nothing was changed.")


class DeleteGroup(InGroup, ActionView):
    op, label, icon, submit, destructive = (
        OperationAction.GROUP_DELETE,
        "Delete",
        "delete",
        "Delete group",
        True,
    )
    explanation = (
        f"It vanishes from the game at once. You can restore it for {lifecycle.RESTORE_WINDOW.days} days; "
        "after that it is gone for good."
    )

    @property
    def title(self) -> str:
        return f"Delete {self.group.name}?"

    def perform(self) -> Done:
        lifecycle.soft_delete_group(self.group, actor=self.actor)
        return Done(f"{self.group.name} was deleted.")


class RestoreGroup(InGroup, ActionView):
    op, label, icon, for_deleted_groups = OperationAction.GROUP_RESTORE, "Restore", "restore_from_trash", True
    explanation = "It comes back with its members, roles and invitations."

    @property
    def title(self) -> str:
        return f"Restore {self.group.name}?"

    def perform(self) -> Done:
        lifecycle.restore_group(self.group, actor=self.actor)
        return Done(f"{self.group.name} was restored.")


class PurgeGroup(InGroup, ActionView):
    op, label, icon = OperationAction.GROUP_PURGE, "Delete for good", "delete_forever"
    destructive = for_deleted_groups = True
    explanation = "Its members, roles and invitations go with it; its audit log stays. This cannot be undone."

    @property
    def title(self) -> str:
        return f"Delete {self.group.name} for good?"

    def perform(self) -> Done:
        lifecycle.hard_delete_group(self.group, actor=self.actor)
        return Done(f"{self.group.name} is gone for good.", url("groups", self.game.id))
