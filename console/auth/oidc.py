"""Talking to the OpenID Connect provider: the authorization code flow with PKCE, by Authlib."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from console.views import url
from junjo.errors import NotFound, PermissionDenied
from junjo.redaction import NoSecret
from operators.sso import VERIFIED_EMAIL_CLAIMS

TIMEOUT_SECONDS = 10

logger = logging.getLogger("junjo.sso")


def redirect_to_provider(request: HttpRequest) -> HttpResponse:
    client = _client()
    with _talking("could not be reached"):
        return client.authorize_redirect(request, request.build_absolute_uri(url("sso-callback")))


def claims_from_callback(request: HttpRequest) -> dict[str, Any]:
    """Authlib checks the state, and the ID token's signature, times and nonce."""
    client = _client()
    expected = {
        "iss": {"essential": True, "validate": lambda claims, issuer: _is_our_issuer(issuer)},
        "aud": {"essential": True, "value": settings.OIDC_CLIENT_ID},
    }
    with _talking("did not confirm this sign-in"):
        token = client.authorize_access_token(request, claims_options=expected)
        if "id_token" not in token:
            raise ValueError("the response has no ID token")
        claims = dict(token["userinfo"])
        # Some providers keep addresses and groups out of the ID token.
        if "userinfo_endpoint" in client.server_metadata:
            claims = {**_user_info(client, token, claims), **claims}
    return claims


def _is_our_issuer(issuer: object) -> bool:
    if issuer in (settings.OIDC_ISSUER, f"{settings.OIDC_ISSUER}/"):
        return True
    both = {"issuer": NoSecret(str(issuer)[:300]), "expected": NoSecret(settings.OIDC_ISSUER)}
    logger.warning("the ID token's issuer is not JUNJO_OIDC_ISSUER", extra={"fields": both})
    return False


def _user_info(client: Any, token: dict[str, Any], claims: dict[str, Any]) -> dict[str, Any]:
    try:
        more = dict(client.userinfo(token=token))
    except Exception as error:  # The ID token may say all that is needed.
        logger.warning("going on without the provider's user info: %s: %.300s", type(error).__name__, error)
        return {}
    if more.get("sub") != claims["sub"]:
        raise ValueError("the user info is of another subject")
    if "email" in claims and more.get("email") != claims["email"]:
        return {name: value for name, value in more.items() if name not in VERIFIED_EMAIL_CLAIMS}
    return more


def _client() -> Any:
    """A new one each time, so that the provider's addresses and keys are never stale."""
    if not settings.OIDC_ISSUER:
        raise NotFound("single sign-on is not set up")
    # Here, since it would slow the start of every command.
    from authlib.integrations.django_client import OAuth

    from console.auth.oidc_client import ProviderClient

    return OAuth().register(
        "sso",
        client_cls=ProviderClient,
        client_id=settings.OIDC_CLIENT_ID,
        client_secret=settings.OIDC_CLIENT_SECRET,
        server_metadata_url=f"{settings.OIDC_ISSUER}/.well-known/openid-configuration",
        client_kwargs={
            "scope": " ".join(dict.fromkeys(settings.OIDC_SCOPES)),
            "code_challenge_method": "S256",
            "default_timeout": TIMEOUT_SECONDS,
        },
    )


@contextmanager
def _talking(failure: str) -> Iterator[None]:
    """Three libraries raise here, each in its own way, and their words may come from the address bar."""
    try:
        yield
    except Exception as error:
        logger.warning("single sign-on failed: %s: %.300s", type(error).__name__, error)
        raise PermissionDenied(f"the provider {failure}; try again, or see the server's log") from None
