from collections.abc import Iterator
from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.db.models import QuerySet
from django.utils.functional import cached_property

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done, Outcome, Unchanged
from console.auth.enrolment import ProofForm
from console.fields import GameName, LineField, Password, Pick, Tick
from console.forms import ActionForm
from console.navigation import NavLink
from console.phrases import listed
from console.scopes import OfOne
from console.views import ListView, PageView, url
from games.models import Game
from junjo.errors import BadRequest, Invalid
from operators import second_factor, services
from operators.models import GameRole, Operator, OperatorRole

ROLES = [
    (OperatorRole.VIEWER.value, "Viewer: reads"),
    (OperatorRole.MODERATOR.value, "Moderator: also groups, members, invitations and bans"),
    (OperatorRole.OWNER.value, "Owner: everything"),
]


class Operators(ListView):
    role, section, model, adds = OperatorRole.OWNER, "operators", Operator, "operator-create"


class OperatorRoleForm(ActionForm):
    role = Pick("Role", ROLES, required=True, widget=forms.RadioSelect, initial=OperatorRole.VIEWER.value)
    game = GameName("Only in the game", required=False, help_text="Leave it empty for every game.")


def _role_field(label: str, without: str) -> Pick:
    return Pick(label, [("", without), *ROLES])


class RolesForm(ActionForm):
    """All of one operator's roles."""

    changes_only = True
    everywhere = _role_field("In every game", "None")
    game = GameName("Another game", required=False)
    role = _role_field("Role in that game", "Choose one")

    def prepare(self) -> None:
        own = {f"in_{held.game_id}": _role_field(f"In {held.game.name}", "None") for held in self.view.held}
        self.fields.update(own)
        self.order_fields(["everywhere", *own])

    def clean(self) -> dict[str, Any]:
        typed = self.cleaned_data
        if not self.errors and bool(typed["game"]) != bool(typed["role"]):
            self.add_error("role" if typed["game"] else "game", "Give both the game and the role in it.")
        return typed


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
    untie = Tick("Untie their account", help_text="The next to sign in with this address is tied instead.")

    def prepare(self) -> None:
        if self.view.subject.sso_subject is None:
            del self.fields["untie"]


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
        added = services.create_operator(
            username=username, role=role, password_hash=password_hash, game=game, email=email or ""
        )
        return Done(f"{added.username} can now sign in, and is {access_in_words(added)}.")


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
            "access": access_in_words(self.subject),
            "has_sso": bool(settings.OIDC_ISSUER),
        }


def roles_in_games(operator: Operator) -> QuerySet[GameRole]:
    return (
        operator.game_roles.filter(game__deleted_at=None)
        .select_related("game")
        .order_by("game__name__folded")
    )


def access_in_words(operator: Operator) -> str:
    """What their roles come to: one in a single game counts only if it is the higher."""
    parts = [f"{operator.role} in every game"] if operator.role else []
    parts += [
        f"{held.role} in {held.game.name}"
        for held in roles_in_games(operator)
        if not OperatorRole(held.role).is_met_by(operator.role)
    ]
    return listed(parts) or "without access to any game"


class ChangeOperator(OfOperator, OperatorAction):
    def target_name(self) -> str:
        return self.subject.username

    @property
    def title(self) -> str:
        return f"{self.label}: {self.subject.username}"


class ChangeOperatorRoles(ChangeOperator):
    op, label, submit, form_class = OperationAction.OPERATOR_UPDATE, "Change roles", "Save", RolesForm

    @cached_property
    def held(self) -> list[GameRole]:
        return list(roles_in_games(self.subject))

    @property
    def explanation(self) -> str:
        access = f"{self.subject.username} is {access_in_words(self.subject)}."
        return f"{access} Where two roles apply, the higher one counts."

    def initial(self) -> dict[str, Any]:
        return {"everywhere": self.subject.role} | {f"in_{held.game_id}": held.role for held in self.held}

    def perform(self, game: Game | None = None, role: str | None = None, **changes: str | None) -> Done:
        subject = self.subject
        by_game = {
            held.game: changes[name] for held in self.held if (name := f"in_{held.game_id}") in changes
        }
        by_game |= {game: role} if game else {}
        if "everywhere" in changes:
            self.note(role=changes["everywhere"] or "", previousRole=subject.role)
            services.set_role(subject, changes["everywhere"] or "")
        if by_game:
            self.note(
                rolesInGames={one.id: given or "" for one, given in by_game.items()},
                previousRolesInGames={one.id: subject.roles_by_game.get(one.id, "") for one in by_game},
            )
        for one, given in by_game.items():
            services.set_game_role(subject, one, given or "")
        subject.refresh_from_db()
        is_shut_out = subject == self.operator and subject.role != OperatorRole.OWNER
        told = f"{subject.username} is now {access_in_words(subject)}."
        return Done(told, url("account") if is_shut_out else None)


class SetOperatorPassword(ChangeOperator):
    op, label, form_class = OperationAction.OPERATOR_PASSWORD, "Set password", PasswordForm
    explanation = "This signs them out everywhere, and ends any lockout."

    def perform(self, password_hash: str, **_: Any) -> Done:
        if self.subject == self.operator and self.operator.has_usable_password():
            raise BadRequest("change your own password under Your account, which asks for the present one")
        services.set_password(self.subject, password_hash)
        return Done(f"{self.subject.username} has a new password.")


class RemoveOperator(ChangeOperator):
    op, label, destructive = OperationAction.OPERATOR_DELETE, "Remove", True
    explanation = "They are signed out at once. What they did stays in the operations log."

    def consequences(self) -> Iterator[str]:
        yield f"{self.subject.username} is {access_in_words(self.subject)}, and will have no account."
        if self.subject == self.operator:
            yield "This is your own account."
        if self.subject.admitted_by_claim:
            yield "Single sign-on will let them in again, unless the provider takes their claim away."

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
    explanation = "Another address also unties the account with which they have signed in so far."

    def initial(self) -> dict[str, Any]:
        return {"email": self.subject.email}

    def perform(self, untie: bool = False, **changes: str | None) -> Done:
        self.note(changed=["email"])
        was_tied = self.subject.sso_subject is not None
        services.set_email(self.subject, changes.get("email", self.subject.email) or "")
        told = f"{self.subject.username} has {self.subject.email or 'no email address'} for single sign-on."
        return Done(f"{told} Their account with the provider was untied." if was_tied else told)


class ResetForm(ProofForm):
    def prepare(self) -> None:
        """For oneself it is turning it off, which an unattended screen must not be enough for."""
        super().prepare()
        if self.view.subject != self.view.operator or not self.view.subject.second_factor_since:
            del self.fields["code"]


class ResetSecondFactor(ChangeOperator):
    op, label, destructive = OperationAction.OPERATOR_SECOND_FACTOR, "Reset second factor", True
    form_class = ResetForm

    @property
    def explanation(self) -> str:
        if self.subject == self.operator:
            return "Confirm with a code from your app, or a recovery code."
        return "For a lost phone. Their password is then enough to set up another."

    def consequences(self) -> Iterator[str]:
        yield f"{self.subject.username} is signed out, and their app and recovery codes stop working."

    def perform(self, **_: Any) -> Outcome:
        self.note(change="reset")
        if not self.subject.second_factor_since:
            return Unchanged(f"{self.subject.username} has no second factor.")
        second_factor.reset(self.subject)
        return Done(f"The second factor of {self.subject.username} was reset.")
