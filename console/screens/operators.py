from typing import Any

from django import forms
from django.contrib.auth import authenticate, update_session_auth_hash
from django.utils.functional import cached_property

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done
from console.fields import LineField, Password, Pick
from console.forms import ActionForm
from console.paging import numbered_page
from console.scopes import OfOne
from console.views import PageView
from junjo.errors import Invalid
from operators import services
from operators.lockout import is_locked_out
from operators.models import Operator, OperatorRole

ROLES = [
    (OperatorRole.VIEWER.value, "Viewer: reads"),
    (OperatorRole.MODERATOR.value, "Moderator: also members, invitations and bans"),
    (OperatorRole.OWNER.value, "Owner: everything"),
]


class Operators(PageView):
    role, section, template, title = OperatorRole.OWNER, "operators", "operators", "Operators"

    def context(self) -> dict[str, Any]:
        return {"page": numbered_page(self.request, Operator.objects.order_by("username"))}


class OperatorRoleForm(ActionForm):
    role = Pick("Role", ROLES, required=True, widget=forms.RadioSelect, initial=OperatorRole.VIEWER.value)


class PasswordForm(ActionForm):
    password = Password("New password", help_text="At least 10 characters, and not a common one.")
    again = Password("The same again")

    def clean(self) -> dict[str, Any]:
        if not self.errors and self.cleaned_data["password"] != self.cleaned_data["again"]:
            self.add_error("again", "The two passwords differ.")
        if self.errors:
            return self.cleaned_data
        username = self.cleaned_data.get("username") or self.view.target_name()
        try:
            password_hash = services.hash_chosen_password(self.cleaned_data["password"], username)
        except Invalid as refusal:
            self.add_refusal(refusal)
            return self.cleaned_data
        return self.cleaned_data | {"password_hash": password_hash}


class NewOperatorForm(OperatorRoleForm, PasswordForm):
    username = LineField("Username", max_length=150)
    field_order = ["username", "password", "again", "role"]


class OwnPasswordForm(PasswordForm):
    current = Password("Current password", autocomplete="current-password")
    field_order = ["current"]

    def clean_current(self) -> None:
        # As a sign-in, so that guesses made at an unattended screen lock out too.
        request, username = self.view.request, self.view.operator.username
        if not authenticate(request, username=username, password=self.cleaned_data["current"]):
            locked = is_locked_out(request)
            raise forms.ValidationError(
                "Too many failures; try again later." if locked else "That is not it."
            )


class OperatorAction(ActionView):
    section, target_type = "operators", "operator"


class AddOperator(OperatorAction):
    op, label, icon, form_class = OperationAction.OPERATOR_CREATE, "Add operator", "add", NewOperatorForm

    def perform(self, username: str, role: str, password_hash: str, **_: Any) -> Done:
        self.note(username, role=role)
        services.create_operator(username=username, role=role, password_hash=password_hash)
        return Done(f"{username} can now sign in.")


class OfOperator(OfOne, OperatorAction):
    @cached_property
    def subject(self) -> Operator:
        return self.find(Operator.objects.all(), "operator")

    def target_name(self) -> str:
        return self.subject.username

    @property
    def title(self) -> str:
        return f"{self.label}: {self.subject.username}"


class ChangeOperatorRole(OfOperator):
    op, label, submit, form_class = OperationAction.OPERATOR_UPDATE, "Change role", "Save", OperatorRoleForm

    def initial(self) -> dict[str, Any]:
        return {"role": self.subject.role}

    def perform(self, role: str) -> Done:
        self.note(role=role, previousRole=self.subject.role)
        services.set_role(self.subject, role)
        return Done(f"The role of {self.subject.username} is now {role}.")


class SetOperatorPassword(OfOperator):
    op, label, form_class = OperationAction.OPERATOR_PASSWORD, "Set password", PasswordForm
    explanation = "This signs them out everywhere, and ends any lockout."

    def perform(self, password_hash: str, **_: Any) -> Done:
        services.set_password(self.subject, password_hash)
        return Done(f"{self.subject.username} has a new password.")


class RemoveOperator(OfOperator):
    op, label, destructive = OperationAction.OPERATOR_DELETE, "Remove", True
    explanation = "They are signed out at once. What they did stays in the operations log."

    def perform(self) -> Done:
        services.remove_operator(self.subject)
        return Done(f"{self.subject.username} was removed.")


class ChangeOwnPassword(OperatorAction):
    role, section = OperatorRole.VIEWER, ""
    op, label, icon, form_class = (
        OperationAction.OPERATOR_PASSWORD,
        "Change password",
        "password",
        OwnPasswordForm,
    )
    explanation = "This signs you out everywhere else."

    def target_name(self) -> str:
        return self.operator.username

    def perform(self, password_hash: str, **_: Any) -> Done:
        services.set_password(self.operator, password_hash)
        update_session_auth_hash(self.request, self.operator)
        return Done("Your password was changed.")
