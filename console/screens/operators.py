from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.db.models import QuerySet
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
from operators import second_factor, services
from operators.models import GameRole, Operator, OperatorRole

ROLES = [
    (OperatorRole.VIEWER.value, "Viewer: reads"),
    (OperatorRole.MODERATOR.value, "Moderator: also groups, members, invitations and bans"),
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


class EmailForm(ActionForm):
    email = LineField(
        "Email address",
        required=False,
        max_length=254,
        help_text="Single sign-on lets in the account that the provider has verified it for.",
    )


class EmailChangeForm(EmailForm):
    changes_only = True


class NewOperatorForm(OperatorRoleForm, PasswordForm, EmailForm):
    username = LineField("Username", max_length=150)
    field_order = ["username", "email", "password", "again", "role", "game"]

    def prepare(self) -> None:
        if settings.OIDC_ISSUER:
            self.fields["password"].required = self.fields["again"].required = False
            self.fields["password"].help_text += " Leave it empty for single sign-on alone."
        else:
            del self.fields["email"]

    def clean(self) -> dict[str, Any]:
        typed = self.cleaned_data
        if typed.get("email") and not self.errors and not (typed["password"] or typed["again"]):
            return typed | {"password_hash": make_password(None)}
        return super().clean()


class OperatorAction(ActionView):
    section, target_type = "operators", "operator"


class AddOperator(OperatorAction):
    op, label, icon, form_class = OperationAction.OPERATOR_CREATE, "Add operator", "add", NewOperatorForm

    def perform(
        self,
        username: str,
        role: str,
        game: Game | None,
        password_hash: str,
        email: str | None = None,
        **_: Any,
    ) -> Done:
        self.note(username, role=role, **_where(game))
        services.create_operator(
            username=username, role=role, password_hash=password_hash, game=game, email=email or ""
        )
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
        return {
            "subject": self.subject,
            "game_roles": roles_in_games(self.subject),
            "has_sso": bool(settings.OIDC_ISSUER),
        }


def roles_in_games(operator: Operator) -> QuerySet[GameRole]:
    return (
        operator.game_roles.filter(game__deleted_at=None)
        .select_related("game")
        .order_by("game__name__folded")
    )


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


class SetOperatorEmail(ChangeOperator):
    op, label, submit, form_class = (
        OperationAction.OPERATOR_UPDATE,
        "Set email address",
        "Save",
        EmailChangeForm,
    )
    explanation = "Saving forgets the account with which they have signed in so far."

    def initial(self) -> dict[str, Any]:
        return {"email": self.subject.email}

    def perform(self, email: str | None) -> Done:
        self.note(changed=["email"])
        services.set_email(self.subject, email or "")
        return Done(f"The email address of {self.subject.username} was saved.")


class ResetSecondFactor(ChangeOperator):
    op, label, destructive = OperationAction.OPERATOR_SECOND_FACTOR, "Reset second factor", True
    explanation = "For a lost phone. It signs them out, and their password is enough to set up another."

    def perform(self) -> Done:
        self.note(change="reset")
        second_factor.reset(self.subject)
        return Done(f"The second factor of {self.subject.username} was reset.")
