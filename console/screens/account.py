"""An operator's own account: their password, their second factor and their time zone."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth import authenticate, update_session_auth_hash
from django.http import HttpResponse

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done, Shown
from console.auth import enrolment
from console.auth.enrolment import ProofForm
from console.fields import Password, Pick
from console.forms import ActionForm
from console.screens.operators import PasswordForm, access_in_words, roles_in_games
from console.views import PageView
from junjo.errors import BadRequest
from junjo.times import zone_names
from operators import second_factor, services
from operators.lockout import is_locked_out
from operators.models import OperatorRole


class Account(PageView):
    section, template, title = "account", "account", "Your account"

    def context(self) -> dict[str, Any]:
        return {
            "subject": self.operator,
            "game_roles": roles_in_games(self.operator),
            "access": access_in_words(self.operator),
            "codes_left": second_factor.recovery_codes_left(self.operator),
            "is_required": settings.REQUIRE_SECOND_FACTOR,
        }


class OwnAction(ActionView):
    role, section, target_type = OperatorRole.VIEWER, "account", "operator"

    def target_name(self) -> str:
        return self.operator.username

    def stay_signed_in(self) -> None:
        update_session_auth_hash(self.request, self.operator)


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


class ChangeOwnPassword(OwnAction):
    op, form_class = OperationAction.OPERATOR_PASSWORD, OwnPasswordForm
    label, icon = "Change password", "password"
    explanation = "This signs you out everywhere else."

    def perform(self, password_hash: str, **_: Any) -> Done:
        services.set_password(self.operator, password_hash)
        self.stay_signed_in()
        return Done("Your password was changed.")


class ZoneForm(ActionForm):
    changes_only = True
    zone = Pick(
        "Time zone", lambda: [("", "Follow the browser"), *((name, name) for name in sorted(zone_names()))]
    )


class SetTimeZone(OwnAction):
    op, label, submit, form_class = OperationAction.OPERATOR_UPDATE, "Set time zone", "Save", ZoneForm

    def initial(self) -> dict[str, Any]:
        return {"zone": self.operator.time_zone}

    def perform(self, zone: str | None) -> Done:
        self.note(timeZone=zone)
        services.set_time_zone(self.operator, zone or "")
        return Done(f"Times are now in {zone}." if zone else "Times now follow your browser.")


class EnableSecondFactor(OwnAction):
    op, template, form_class = OperationAction.OPERATOR_SECOND_FACTOR, "enrol", enrolment.CodeForm
    label, submit, title = "Set up", "Turn on", "Set up a second factor"

    def show(self, template: str, **context: Any) -> HttpResponse:
        if template == self.template:
            if self.operator.second_factor_since:
                raise BadRequest("a second factor is already set up")
            context |= enrolment.offer(self.request, self.operator)
        return super().show(template, **context)

    def perform(self, code: str) -> Shown:
        self.note(change="enabled")
        codes = enrolment.confirm(self.request, self.operator, code)
        self.stay_signed_in()
        return Shown("recovery_codes", {"title": "Your recovery codes", "recovery_codes": codes})


class ReplaceRecoveryCodes(OwnAction):
    op, label, form_class = OperationAction.OPERATOR_SECOND_FACTOR, "New recovery codes", ProofForm
    explanation = "The old ones stop working. Confirm with a code from your app, or a recovery code."

    def perform(self, **_: Any) -> Shown:
        self.note(change="recovery-codes")
        codes = second_factor.replace_recovery_codes(self.operator)
        return Shown("recovery_codes", {"title": "Your recovery codes", "recovery_codes": codes})


class DisableSecondFactor(OwnAction):
    op, label, destructive, form_class = OperationAction.OPERATOR_SECOND_FACTOR, "Turn off", True, ProofForm
    title = "Turn off your second factor?"
    explanation = "Confirm with a code from your app, or a recovery code."

    def consequences(self) -> Iterator[str]:
        yield "Your app and your recovery codes stop working, and your password alone signs you in."

    def perform(self, **_: Any) -> Done:
        self.note(change="disabled")
        second_factor.disable(self.operator)
        self.stay_signed_in()
        return Done("Your second factor is off.")
