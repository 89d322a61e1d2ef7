"""The five ways in: a key or the admin token, Basic, a console session, mTLS, and none in development."""

import base64
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from django.conf import settings
from django.contrib import auth
from django.core.exceptions import SuspiciousOperation
from django.http import HttpRequest
from django.http.multipartparser import MultiPartParserError
from django.http.request import split_domain_port
from rest_framework.authentication import BaseAuthentication, CSRFCheck
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from audit.operations.actions import OperationAction
from audit.operations.callers import ADMIN, DEVELOPER, Caller, KeyCaller, OperatorCaller
from audit.operations.errors import Unauthorized
from audit.operations.mtls import certified_name
from audit.operations.recording import failure_recorded, new_entry
from games.actors import Actor
from games.authentication import is_admin_token
from games.keys import verify_key
from junjo.addresses import is_loopback
from junjo.errors import PermissionDenied, RateLimited
from junjo.http.views import bearer_token
from junjo.text import validation_error_in
from operators.lockout import is_locked_out
from operators.models import Operator

_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Real-IP")


class OperationsAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[Any, Caller]:
        # DRF hands the user on to Django's request, where the session's must stay.
        return request._request.user, identify(request._request)


def identify(request: HttpRequest) -> Caller:
    """A wrong key or password is refused, whatever else the request carries."""
    if token := offered_token(request.META):
        return ADMIN if is_admin_token(token) else KeyCaller.of(verify_key(token))
    caller = (
        _by_password(request) or _by_session(request) or _by_certificate(request) or _as_developer(request)
    )
    if caller is None:
        raise Unauthorized(
            "send an API key or the admin token as `X-API-Key` or `Authorization: Bearer`,"
            " or authenticate as an operator"
        )
    # Browsers attach each of these by themselves, also to a request that another site's page makes.
    if request.method not in SAFE_METHODS:
        (_check_csrf_token if caller.mode == "session" else _check_origin)(request)
    return caller


def offered_token(environ: dict[str, Any]) -> str | None:
    return environ.get("HTTP_X_API_KEY", "").strip() or bearer_token(environ)


def challenge(request: HttpRequest) -> str:
    """WWW-Authenticate for a 401. Basic would make a browser ask for a password over the console."""
    from_a_page = any(request.headers.get(name) for name in ("Cookie", "Referer", "Sec-Fetch-Site"))
    return (
        'Bearer realm="Junjo"'
        if from_a_page
        else 'Basic realm="Junjo", charset="UTF-8", Bearer realm="Junjo"'
    )


def _by_password(request: HttpRequest) -> Caller | None:
    scheme, _, encoded = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "basic":
        return None
    try:
        username, password = _decode(base64.b64decode(encoded.strip(), validate=True)).split(":", 1)
    except ValueError:
        raise Unauthorized("Basic credentials must be `username:password` in base64") from None
    # Without the query and the body: axes would store them, and miss a guess whose query it cannot parse.
    attempt = HttpRequest()
    attempt.META = request.META
    operator = auth.authenticate(attempt, username=username, password=password)
    if isinstance(operator, Operator):
        if operator.needs_second_factor:
            with _failed_sign_in_recorded(username, request):
                raise Unauthorized(
                    "this operator needs a second factor, which Basic cannot carry;"
                    " use a console session, a client certificate or the admin token"
                )
        return OperatorCaller.of(operator, "basic")
    # Axes counts no attempt during a lockout. Those cost their sender nothing, and could flood the log.
    was_counted = getattr(attempt, "axes_failures_since_start", None)
    with _failed_sign_in_recorded(username, request) if was_counted else nullcontext():
        if is_locked_out(attempt):
            wait = settings.AXES_COOLOFF_TIME.total_seconds()
            raise RateLimited("too many wrong passwords for this name from this address", wait=wait)
        raise Unauthorized("the username or the password is wrong")


def _failed_sign_in_recorded(username: str, request: HttpRequest) -> AbstractContextManager[None]:
    # A name that is nobody's may be a password in the wrong place.
    is_known = not validation_error_in(username) and Operator.objects.filter(username=username).exists()
    name = username if is_known else "(unknown)"
    details = {"address": request.META.get("REMOTE_ADDR"), "via": "basic"}
    return failure_recorded(
        new_entry(Actor.console(name), OperationAction.OPERATOR_LOGIN, "operator", name, **details)
    )


def _decode(credentials: bytes) -> str:
    try:
        return credentials.decode()
    except UnicodeDecodeError:
        return credentials.decode("latin-1")  # What older clients send.


def _by_session(request: HttpRequest) -> Caller | None:
    if not request.user.is_authenticated:
        return None
    return OperatorCaller.of(request.user, "session", request.session.session_key)


def _by_certificate(request: HttpRequest) -> Caller | None:
    if (username := certified_name(request)) is None:
        return None
    operator = Operator.objects.filter(username=username, is_active=True).first()
    if operator is None:
        raise Unauthorized("the client certificate's common name is not that of an active operator")
    return OperatorCaller.of(operator, "mtls")


def _as_developer(request: HttpRequest) -> Caller | None:
    if not (settings.OPERATIONS_AUTH_DISABLED and settings.DEBUG):
        return None
    # The Host shows a page that reaches this machine under a name of its own.
    host, _ = split_domain_port(request.headers.get("Host", ""))
    addresses = (request.META.get("junjo.peer_address", ""), request.META["SERVER_NAME"], host)
    proxied = any(name in request.headers for name in _PROXY_HEADERS)
    return DEVELOPER if all(map(is_loopback, addresses)) and not proxied else None


def _check_csrf_token(request: HttpRequest) -> None:
    check: Any = CSRFCheck(lambda _: None)  # type: ignore[arg-type]
    request.body  # noqa: B018 - keeps the body readable, should the check parse it as a form
    try:
        check.process_request(request)
        reason = check.process_view(request, None, (), {})
    except (SuspiciousOperation, MultiPartParserError):
        reason = "the request is malformed"
    if reason:
        raise PermissionDenied(f"a session's writes need its CSRF token in `X-CSRFToken`: {reason}")


def _check_origin(request: HttpRequest) -> None:
    origin = request.headers.get("Origin")
    if origin is not None and origin.partition("://")[2] != request.headers.get("Host"):
        raise PermissionDenied("a page of another origin may not write with the browser's credentials")
