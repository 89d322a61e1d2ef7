"""How django-axes counts failed sign-ins, for the console and for Basic authentication alike."""

import ipaddress
import unicodedata
from typing import Any

from django.contrib.auth.backends import ModelBackend
from django.http import HttpRequest, HttpResponse
from django.utils.crypto import salted_hmac

from junjo.text import validation_error_in


class OperatorBackend(ModelBackend):
    def authenticate(
        self, request: HttpRequest | None, username: str | None = None, password: str | None = None, **_: Any
    ) -> Any:
        # The database would refuse such a name with an error of its own.
        if validation_error_in(f"{username}{password}"):
            return None
        return super().authenticate(request, username, password)

    def get_user(self, user_id: Any) -> Any:
        """A session from before a second factor was required is no longer one."""
        operator: Any = super().get_user(user_id)
        return (
            None
            if operator and operator.needs_second_factor and not operator.second_factor_since
            else operator
        )


def is_locked_out(request: Any) -> bool:
    """Whether the `authenticate()` that just failed for this request met a lockout, or began one."""
    return bool(getattr(request, "axes_locked_out", False))


def counted_name(username: str) -> str:
    """A digest, since what is typed as a name is now and then a password."""
    normal = unicodedata.normalize("NFKC", username).encode(errors="replace")
    return salted_hmac("operators.lockout", normal, algorithm="sha256").hexdigest()


def client_name(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    return counted_name((credentials or {}).get("username") or "")


def client_address(request: HttpRequest) -> str:
    """A proxy may pass on anything as the address, and PostgreSQL stores only real ones."""
    try:
        return str(ipaddress.ip_address(request.META.get("REMOTE_ADDR", "").partition("%")[0]))
    except ValueError:
        return "0.0.0.0"


def own_response(request: HttpRequest, response: HttpResponse, credentials: Any) -> HttpResponse:
    """Each surface words the refusal itself."""
    return response
