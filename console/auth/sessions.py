"""From a right password, or a provider's word, to a session. A second factor may come between."""

import time
from importlib import import_module
from typing import Any

from django.conf import settings
from django.contrib import auth
from django.http import HttpRequest
from django.utils.crypto import constant_time_compare
from django.utils.http import url_has_allowed_host_and_scheme

from audit.models import Operation
from audit.operations.actions import OperationAction
from audit.operations.recording import append, new_entry
from console.views import url
from games.actors import Actor
from operators.models import Operator

UNKNOWN_OPERATOR = "(unknown)"
SECONDS_FOR_SECOND_FACTOR = 600

_HALFWAY = "junjo.halfway"


def sign_in_entry(request: HttpRequest, name: str, **details: Any) -> Operation:
    address = request.META.get("REMOTE_ADDR")
    return new_entry(
        Actor.console(name), OperationAction.OPERATOR_LOGIN, "operator", name, address=address, **details
    )


def wanted_page(request: HttpRequest) -> str:
    wanted = request.GET.get("next", "")
    is_ours = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, allowed_hosts=None)
    return wanted if is_ours and len(wanted) <= 1000 else url("index")


def pass_first_factor(request: HttpRequest, operator: Operator, wanted: str, **details: Any) -> str:
    """Returns the address to go on to. Until the second factor is passed, the session is nobody's."""
    if not operator.needs_second_factor:
        _open(request, operator, details)
        return wanted
    request.session.flush()
    request.session[_HALFWAY] = {
        "operator": operator.id,
        "hash": operator.get_session_auth_hash(),
        "until": time.time() + SECONDS_FOR_SECOND_FACTOR,
        "wanted": wanted,
        "details": details,
    }
    return url("login-code")


def halfway_operator(request: HttpRequest) -> Operator | None:
    """Whoever has just passed the first factor in this browser."""
    halfway = request.session.get(_HALFWAY)
    if halfway is None or halfway["until"] < time.time():
        return None
    operator = Operator.objects.filter(id=halfway["operator"], is_active=True).first()
    return (
        operator
        if operator and constant_time_compare(operator.get_session_auth_hash(), halfway["hash"])
        else None
    )


def pass_second_factor(request: HttpRequest, operator: Operator) -> str:
    halfway = request.session.pop(_HALFWAY)
    _open(request, operator, halfway["details"] | {"secondFactor": True})
    return halfway["wanted"]


def _open(request: HttpRequest, operator: Operator, details: dict[str, Any]) -> None:
    append([sign_in_entry(request, operator.username, **details)])
    auth.login(request, operator, backend="operators.lockout.OperatorBackend")
    import_module(settings.SESSION_ENGINE).SessionStore.clear_expired()
