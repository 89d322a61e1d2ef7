"""The matrix of a group's roles by the game's permission keys."""

from collections.abc import Iterator
from typing import Any

from django.http import HttpResponse

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done, Outcome
from console.fields import LineField, Pick, Search
from console.forms import ActionForm, FilterForm
from console.htmx import is_htmx
from console.near_matches import doubtful_key
from console.paging import numbered_page
from console.questions import Question
from console.scopes import InGroup
from console.screens.roles import OfRole
from console.screens.tabs import GroupTab
from groups.access.lookups import access_role
from groups.api.fields import PermissionBody
from groups.models import Grant
from groups.services import roles


class KeyFilters(FilterForm):
    q = Search("Part of a key")

    def narrow(self, rows: Any, q: str = "") -> Any:
        return rows.filter(key__folded__contains=q)


class PermissionsTab(GroupTab):
    tab, template, filter_form = "permissions", "group/permissions", KeyFilters

    def context(self) -> dict[str, Any]:
        page = numbered_page(
            self.request, self.filters.apply(self.game.permission_keys.order_by("key__folded", "key"))
        )
        ranked = list(self.group.roles.ranked())
        grants = Grant.objects.filter(role__group=self.group, permission__in=[row.key for row in page])
        granted = set(grants.values_list("role_id", "permission"))
        rows = [(row.key, [(role, (role.id, row.key) in granted) for role in ranked]) for row in page]
        return {"page": page, "roles": ranked, "rows": rows}


class CellForm(ActionForm):
    rules = PermissionBody
    permission = LineField("Permission key", strip=False)


class Toggle(OfRole):
    """One cell of the matrix. Each direction has its own address, so that a repeat cannot flip it back."""

    tab, form_class = "permissions", CellForm
    grants: bool

    def perform(self, permission: str) -> Done:
        self.note(permission=permission)
        change = roles.grant_permission if self.grants else roles.revoke_permission
        change(self.subject, permission, actor=self.actor)
        return Done(f"{self.subject.name} {'now has' if self.grants else 'no longer has'} {permission}.")

    def finish(self, outcome: Outcome) -> HttpResponse:
        if not is_htmx(self.request):
            return super().finish(outcome)
        key = self.form.cleaned_data["permission"]
        return self.render("group/cell", role=self.subject, key=key, granted=self.grants)


class GrantPermission(Toggle):
    op, label, grants = OperationAction.ROLE_GRANT, "Grant", True


class RevokePermission(Toggle):
    op, label, grants = OperationAction.ROLE_REVOKE, "Revoke", False


class NewPermissionForm(ActionForm):
    rules = PermissionBody
    permission = LineField("Permission key", placeholder="bank.withdraw")
    role_id = Pick("Grant it to", required=True)

    def prepare(self) -> None:
        self.choose_from("role_id", self.view.role_choices())


class AddKey(InGroup, ActionView):
    tab, op, target_type, form_class = "permissions", OperationAction.ROLE_GRANT, "role", NewPermissionForm
    label, icon = "Add key", "add"
    explanation = "A key is any text that your game checks. Its first grant adds it to the game's catalog."

    def target_name(self) -> str:
        return ""

    def questions(self, permission: str, **_: Any) -> Iterator[Question]:
        return doubtful_key(self.group, permission)

    def perform(self, permission: str, role_id: str) -> Done:
        role = access_role(self.viewer, role_id)
        self.note(role.name, roleId=role_id, permission=permission)
        roles.grant_permission(role, permission, actor=self.actor)
        return Done(f"{role.name} now has {permission}.")
