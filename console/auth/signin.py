from contextlib import suppress
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import auth
from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.shortcuts import render
from django.utils.decorators import method_decorator
from django.views import View
from django.views.decorators.cache import never_cache

from audit.operations.actions import OperationAction
from audit.operations.recording import failure_recorded, recorded
from console.auth import enrolment, sessions
from console.fields import Password
from console.forms import ConsoleForm
from console.site import site
from console.views import url
from games.actors import Actor
from junjo.errors import JunjoError, NotFound, PermissionDenied, RateLimited
from operators import second_factor
from operators.lockout import is_locked_out
from operators.models import Operator
from operators.services import get_operator


class SignInForm(ConsoleForm):
    username = forms.CharField(
        max_length=150, widget=forms.TextInput({"autocomplete": "username", "autocapitalize": "none"})
    )
    password = Password("Password", autocomplete="current-password")


@method_decorator(never_cache, name="dispatch")
class Door(View):
    """A page on the way in."""

    def show(self, template: str, title: str, status: int = 200, **context: Any) -> HttpResponse:
        context = {**site.each_context(self.request), "title": title, **context}
        return render(self.request, f"console/{template}.html", context, status=status)

    def show_sign_in(
        self, form: SignInForm | None = None, status: int = 200, problem: str = ""
    ) -> HttpResponse:
        provider = settings.OIDC_NAME if settings.OIDC_ISSUER else ""
        return self.show(
            "signin",
            "Sign in",
            status,
            form=form or SignInForm(view=self),
            provider=provider,
            problem=problem,
        )


class SignIn(Door):
    def get(self, request: HttpRequest) -> HttpResponse:
        return (
            HttpResponseRedirect(sessions.wanted_page(request))
            if site.has_permission(request)
            else self.show_sign_in()
        )

    def post(self, request: HttpRequest) -> HttpResponse:
        form = SignInForm(request.POST, view=self)
        if not form.is_valid():
            return self.show_sign_in(form)
        try:
            operator = self.authenticate(**form.cleaned_data)
        except JunjoError as refusal:
            form.add_refusal(refusal)
            return self.show_sign_in(form, 429 if is_locked_out(request) else 200)
        return HttpResponseRedirect(
            sessions.pass_first_factor(request, operator, sessions.wanted_page(request))
        )

    def authenticate(self, username: str, password: str) -> Operator:
        operator = auth.authenticate(self.request, username=username, password=password)
        # A name that is nobody's may be a password in the wrong box.
        name = sessions.UNKNOWN_OPERATOR
        with suppress(NotFound):
            name = get_operator(username).username
        with failure_recorded(sessions.sign_in_entry(self.request, name)):
            if is_locked_out(self.request):
                wait = settings.AXES_COOLOFF_TIME.total_seconds()
                raise RateLimited(
                    f"too many failed sign-ins; try again in {wait / 60:.0f} minutes", wait=wait
                )
            if not isinstance(operator, Operator):
                raise PermissionDenied("the username or the password is wrong")
        return operator


class SecondStep(Door):
    """Asks for a code. Where one is required and they have no authenticator, they set one up here."""

    operator: Operator

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if (operator := sessions.halfway_operator(request)) is None:
            return HttpResponseRedirect(url("login"))
        self.operator = operator
        return super().dispatch(request, *args, **kwargs)

    def get(self, request: HttpRequest) -> HttpResponse:
        return self.ask(enrolment.CodeForm(view=self))

    def post(self, request: HttpRequest) -> HttpResponse:
        form = enrolment.CodeForm(request.POST, view=self)
        try:
            with failure_recorded(sessions.sign_in_entry(request, self.operator.username, secondFactor=True)):
                recovery_codes = self.check(**form.values())
        except JunjoError as refusal:
            form.show_refusal(refusal)
            return self.ask(form)
        wanted = sessions.pass_second_factor(request, self.operator)
        if not recovery_codes:
            return HttpResponseRedirect(wanted)
        return self.show("signin_codes", "Your recovery codes", recovery_codes=recovery_codes, wanted=wanted)

    def check(self, code: str) -> list[str]:
        if self.operator.second_factor_since:
            second_factor.verify(self.operator, code)
            return []
        name = self.operator.username
        with recorded(
            Actor.console(name), OperationAction.OPERATOR_SECOND_FACTOR, "operator", name, change="enabled"
        ):
            return enrolment.confirm(self.request, self.operator, code)

    def ask(self, form: enrolment.CodeForm) -> HttpResponse:
        if self.operator.second_factor_since:
            return self.show("signin_code", "Enter your code", form=form)
        return self.show(
            "signin_code", "Set up a second factor", form=form, **enrolment.offer(self.request, self.operator)
        )


class SignOut(View):
    def post(self, request: HttpRequest, **_: Any) -> HttpResponse:
        name = request.user.get_username()
        with recorded(Actor.console(name), OperationAction.OPERATOR_LOGOUT, "operator", name):
            auth.logout(request)
        return HttpResponseRedirect(url("login"))
