from typing import Any

from django import forms
from django.contrib.auth import authenticate, update_session_auth_hash
from django.utils.functional import cached_property

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done
from console.fields import GameName, LineField, Password, Pick
from console.forms import ActionForm
from console.navigation import NavLink
from console.scopes import OfOne
from console.views import ListView, PageView, url
from games.models import Game
from junjo.errors import Invalid
from operators import services
from operators.lockout import is_locked_out
from operators.models import Operator, OperatorRole

ROLES = [
    (OperatorRole.VIEWER.value, "Viewer: reads"),
    (OperatorRole.MODERATOR.value, "Moderator: also members, invitations and bans"),
    (OperatorRole.OWNER.value, "Owner: everything"),
]
NO_ROLE = "none"


class Operators(ListView):
    role, section, model, adds = OperatorRole.OWNER, "operators", Operator, "operator-create"


class OperatorRoleForm(ActionForm):
    role = Pick("Role", ROLES, required=True, widget=forms.RadioSelect, initial=OperatorRole.VIEWER.value)
    game = GameName("Only in the game", required=False, help_text="Leave it empty for every game.")


class RoleChangeForm(OperatorRoleForm):
    def prepare(self) -> None:
        self.choose_from("role", [*ROLES, (NO_ROLE, "None: take the role away")])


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
    field_order = ["username", "password", "again", "role", "game"]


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

    def perform(self, username: str, role: str, game: Game | None, password_hash: str, **_: Any) -> Done:
        self.note(username, role=role, **_where(game))
        services.create_operator(username=username, role=role, password_hash=password_hash, game=game)
        return Done(f"{username} can now sign in.")


def _where(game: Game | None) -> dict[str, str]:
    """In the details, so that the entry is not among those that the game's own operators and keys read."""
    return {"inGame": game.id} if game else {}


class OfOperator(OfOne):
    role, section, target_type = OperatorRole.OWNER, "operators", "operator"

    def within_reach(self, rows: Any) -> Any:
        return rows if self.operator.role else rows.none()

    @cached_property
    def subject(self) -> Operator:
        return self.find(Operator.objects.all(), "operator")

    def trail(self) -> list[NavLink]:
        return [NavLink("Operators", url("operators"))]


class OperatorPage(OfOperator, PageView):
    template = "operator"

    @property
    def title(self) -> str:
        return self.subject.username

    def context(self) -> dict[str, Any]:
        in_games = self.subject.game_roles.filter(game__deleted_at=None).select_related("game")
        return {"subject": self.subject, "game_roles": in_games.order_by("game__name")}


class ChangeOperator(OfOperator, OperatorAction):
    def target_name(self) -> str:
        return self.subject.username

    @property
    def title(self) -> str:
        return f"{self.label}: {self.subject.username}"


class ChangeOperatorRole(ChangeOperator):
    op, label, submit, form_class = OperationAction.OPERATOR_UPDATE, "Change role", "Save", RoleChangeForm
    explanation = "They can have a role in every game, and a higher one in single games."

    def initial(self) -> dict[str, Any]:
        return {"role": self.subject.role or OperatorRole.VIEWER.value}

    def perform(self, role: str, game: Game | None) -> Done:
        subject, given = self.subject, "" if role == NO_ROLE else role
        previous = subject.roles_by_game.get(game.id, "") if game else subject.role
        self.note(role=given, previousRole=previous, **_where(game))
        if game:
            services.set_game_role(subject, game, given)
        else:
            services.set_role(subject, given)
        return Done(f"The role of {subject.username} in {game.name if game else 'every game'} is now {role}.")


class SetOperatorPassword(ChangeOperator):
    op, label, form_class = OperationAction.OPERATOR_PASSWORD, "Set password", PasswordForm
    explanation = "This signs them out everywhere, and ends any lockout."

    def perform(self, password_hash: str, **_: Any) -> Done:
        services.set_password(self.subject, password_hash)
        return Done(f"{self.subject.username} has a new password.")


class RemoveOperator(ChangeOperator):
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
