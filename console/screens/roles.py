from collections.abc import Iterator
from typing import Any

from django import forms
from django.db.models import OuterRef
from django.utils.functional import cached_property

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done
from console.fields import LineField, Tick
from console.forms import ActionForm
from console.paging import numbered_page
from console.phrases import NAMES_SHOWN, counted, listed
from console.scopes import InGroup
from console.screens.tabs import GroupTab
from groups.api.roles import NewRoleBody, RoleChangesBody
from groups.models import Grant, Group, Role, RoleAssignment, Status
from groups.queries.counts import count_of
from groups.services import roles
from junjo.http.inputs import Input


class RolesTab(GroupTab):
    tab, template = "roles", "group/roles"

    def context(self) -> dict[str, Any]:
        holders = RoleAssignment.objects.filter(role=OuterRef("pk"))
        counted = self.group.roles.ranked().annotate(
            holders=count_of(holders.filter(member__status=Status.ACTIVE)),
            former_holders=count_of(holders.exclude(member__status=Status.ACTIVE)),
            keys=count_of(Grant.objects.filter(role=OuterRef("pk"))),
        )
        return {"page": numbered_page(self.request, counted)}


class RoleForm(ActionForm):
    rules: type[Input] = NewRoleBody
    name = LineField("Name")
    priority = forms.IntegerField(initial=0, help_text="Higher ranks first.")
    color = LineField(
        "Colour", placeholder="#ff5050", required=False, widget=forms.TextInput({"data-colour": ""})
    )
    is_default = Tick(
        "Flag as default", help_text="A label for your game. The role that newcomers get is set on the group."
    )


class RoleChangesForm(RoleForm):
    rules, changes_only = RoleChangesBody, True


class CreateRole(InGroup, ActionView):
    tab, op, target_type, form_class = "roles", OperationAction.ROLE_CREATE, "role", RoleForm
    label, icon, submit = "New role", "add", "Create role"

    def target_name(self) -> str:
        return ""

    def perform(self, **values: Any) -> Done:
        self.note(values["name"])
        role = roles.create_role(self.group, **values, actor=self.actor)
        self.note(roleId=role.id)
        return Done(f"The role {role.name} was created.")


class OfRole(InGroup, ActionView):
    tab, target_type = "roles", "role"

    @cached_property
    def subject(self) -> Role:
        return self.find(Role.objects.select_related("group__game"), "role")

    @cached_property
    def group(self) -> Group:
        return self.subject.group

    def target_name(self) -> str:
        return self.subject.name

    def details(self) -> dict[str, Any]:
        return super().details() | {"roleId": self.subject.id}


class EditRole(OfRole):
    op, label, submit, title, form_class = (
        OperationAction.ROLE_UPDATE,
        "Edit",
        "Save",
        "Edit role",
        RoleChangesForm,
    )

    def initial(self) -> dict[str, Any]:
        return {name: getattr(self.subject, name) for name in RoleForm.base_fields}

    def perform(self, **changes: Any) -> Done:
        self.note(changed=list(changes))
        roles.update_role(self.subject, **changes, actor=self.actor)
        return Done(f"The role {self.subject.name} was saved.")


class DeleteRole(OfRole):
    op, label, submit, destructive = OperationAction.ROLE_DELETE, "Delete", "Delete role", True

    @property
    def title(self) -> str:
        return f"Delete the role {self.subject.name}?"

    def consequences(self) -> Iterator[str]:
        role, group = self.subject, self.group
        if holders := role.assignments.count():
            held_by = counted(holders, "member or former member", "members and former members")
            yield f"It cannot be deleted while it is held by {held_by}."
        keys = role.grants.order_by("permission").values_list("permission", flat=True)
        names = listed(list(keys[:NAMES_SHOWN]), keys.count())
        yield f"Its permissions go with it: {names}." if names else "It has no permissions."
        if role.id == group.default_role_id:
            yield "Newcomers are given it. They will get no role until you choose another default."
        if role.id == group.founder_role_id:
            yield "It is the founder's role. A new owner will no longer be given one."
        if promised := group.invitations.filter(role_id=role.id).unused().unexpired().count():
            yield f"It is promised by {counted(promised, 'open invitation')}, which nobody could then accept."

    def perform(self) -> Done:
        roles.delete_role(self.subject, actor=self.actor)
        return Done(f"The role {self.subject.name} was deleted.")
