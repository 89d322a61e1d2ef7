"""Single sign-on: to the provider, and back."""

from django.http import HttpRequest, HttpResponse, HttpResponseRedirect

from audit.operations.actions import OperationAction
from audit.operations.recording import append, failure_recorded, new_entry
from console.auth import oidc, sessions
from console.auth.signin import Door
from console.errors import as_sentence
from games.actors import Actor
from junjo.errors import PermissionDenied
from operators import sso

_WANTED = "junjo.wanted"


class ToProvider(Door):
    def get(self, request: HttpRequest) -> HttpResponse:
        try:
            response = oidc.redirect_to_provider(request)
        except PermissionDenied as error:
            return self.show_sign_in(problem=as_sentence(error))
        request.session[_WANTED] = sessions.wanted_page(request)
        return response


class FromProvider(Door):
    def get(self, request: HttpRequest) -> HttpResponse:
        try:
            claims = oidc.claims_from_callback(request)
            # Logged only from here on: anyone can open this address, and could flood the log.
            about = {"via": "sso", "subject": str(claims["sub"])}
            with failure_recorded(sessions.sign_in_entry(request, sessions.UNKNOWN_OPERATOR, **about)):
                operator, is_new = sso.admit_operator(claims)
        except PermissionDenied as error:
            return self.show_sign_in(problem=as_sentence(error))
        if is_new:
            actor, action = Actor.system("sso"), OperationAction.OPERATOR_CREATE
            append([new_entry(actor, action, "operator", operator.username, role=operator.role)])
        wanted = request.session.pop(_WANTED, None) or sessions.wanted_page(request)
        return HttpResponseRedirect(sessions.pass_first_factor(request, operator, wanted, via="sso"))
