"""Authlib's client, made to suit providers as they are."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from urllib.parse import quote, unquote_plus

from authlib.integrations.django_client import DjangoOAuth2App, OAuthError
from joserfc.errors import JoseError
from joserfc.jwk import import_key

BASIC, POST = "client_secret_basic", "client_secret_post"


class ProviderClient(DjangoOAuth2App):
    client_id: str
    client_secret: str

    def fetch_access_token(self, *args: Any, **kwargs: Any) -> Any:
        """A provider refuses the client before it spends the code, so the next way can still be tried."""
        own = self.client_id, self.client_secret
        *ways, last = self._ways_to_authenticate()
        try:
            for way in ways:
                try:
                    return self._fetch_as(*way, *args, **kwargs)
                except OAuthError as error:
                    if error.error not in ("invalid_client", "unauthorized_client"):
                        raise
            return self._fetch_as(*last, *args, **kwargs)
        finally:
            self.client_id, self.client_secret = own

    def fetch_jwk_set(self, force: bool = False) -> dict[str, Any]:
        """One key of a type or on a curve that we cannot read must not spoil the others (RFC 7517, 5)."""
        usable = []
        for key in super().fetch_jwk_set(force)["keys"]:
            with suppress(JoseError, LookupError, ValueError):
                import_key(key)
                usable.append(key)
        return {"keys": usable}

    def _ways_to_authenticate(self) -> Iterator[tuple[str, str, str]]:
        """A method, an id and a secret. A provider that lists both methods may allow this client only one."""
        listed = self.load_server_metadata().get("token_endpoint_auth_methods_supported") or [BASIC, POST]
        own = self.client_id, self.client_secret
        if BASIC in listed or POST not in listed:
            # RFC 6749 has the two form-encoded, which Authlib does not do and some providers do not undo.
            text = "".join(own)
            if unquote_plus(text) != text or ":" in self.client_id or not text.isascii():
                yield BASIC, quote(own[0], safe=""), quote(own[1], safe="")
            if all(ord(character) < 256 for character in text):
                yield BASIC, *own
        if POST in listed:
            yield POST, *own

    def _fetch_as(self, method: str, client_id: str, secret: str, /, *args: Any, **kwargs: Any) -> Any:
        self.client_id, self.client_secret = client_id, secret
        self.client_kwargs["token_endpoint_auth_method"] = method
        return super().fetch_access_token(*args, **kwargs)
