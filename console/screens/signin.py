from contextlib import suppress
from importlib import import_module
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import auth
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.utils.decorators import method_decorator
from django.utils.http import url_has_allowed_host_and_scheme
from django.views import View
from django.views.decorators.cache import never_cache

from audit.operations.actions import OperationAction
from audit.operations.recording import recorded
from console.fields import Password
from console.forms import ConsoleForm
from console.site import site
from console.views import url
from games.actors import Actor
from junjo.errors import JunjoError, NotFound, PermissionDenied, RateLimited
from operators.lockout import is_locked_out
from operators.services import get_operator

UNKNOWN_OPERATOR = "(unknown)"


class SignInForm(ConsoleForm):
    username = forms.CharField(
        max_length=150, widget=forms.TextInput({"autocomplete": "username", "autocapitalize": "none"})
    )
    password = Password("Password", autocomplete="current-password")


@method_decorator(never_cache, name="dispatch")
class SignIn(View):
    def get(self, request: HttpRequest) -> HttpResponse:
        return self.onwards() if site.has_permission(request) else self.show(SignInForm(view=self))

    def post(self, request: HttpRequest) -> HttpResponse:
        form = SignInForm(request.POST, view=self)
        if not form.is_valid():
            return self.show(form)
        try:
            self.sign_in(**form.cleaned_data)
        except JunjoError as refusal:
            form.add_refusal(refusal)
            return self.show(form)
        return self.onwards()

    def sign_in(self, username: str, password: str) -> None:
        # Outside the log's transaction, whose rollback would undo the counting of a failure.
        operator = auth.authenticate(self.request, username=username, password=password)
        # A name that is nobody's may be a password in the wrong box.
        name = UNKNOWN_OPERATOR
        with suppress(NotFound):
            name = get_operator(username).username
        address = self.request.META.get("REMOTE_ADDR")
        with recorded(Actor.console(name), OperationAction.OPERATOR_LOGIN, "operator", name, address=address):
            if is_locked_out(self.request):
                wait = settings.AXES_COOLOFF_TIME.total_seconds()
                raise RateLimited(
                    f"too many failed sign-ins; try again in {wait / 60:.0f} minutes", wait=wait
                )
            if operator is None:
                raise PermissionDenied("the username or the password is wrong")
            auth.login(self.request, operator)
            import_module(settings.SESSION_ENGINE).SessionStore.clear_expired()

    def show(self, form: SignInForm) -> HttpResponse:
        context = {**site.each_context(self.request), "title": "Sign in", "form": form}
        status = 429 if is_locked_out(self.request) else 200
        return render(self.request, "console/signin.html", context, status=status)

    def onwards(self) -> HttpResponse:
        wanted = self.request.GET.get("next", "")
        is_ours = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, allowed_hosts=None)
        return HttpResponseRedirect(wanted if is_ours and len(wanted) <= 1000 else url("index"))


class SignOut(View):
    def post(self, request: HttpRequest, **_: Any) -> HttpResponse:
        name = request.user.get_username()
        with recorded(Actor.console(name), OperationAction.OPERATOR_LOGOUT, "operator", name):
            auth.logout(request)
        return HttpResponseRedirect(url("login"))
