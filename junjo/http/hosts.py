"""JUNJO_ALLOWED_HOSTS, for every route. Django checks it only where something asks for the host."""

from typing import Any

from django.conf import settings
from django.http.request import split_domain_port, validate_host

from junjo.errors import BadRequest

# Probes and scrapers call a node by its address.
_OPEN_TO_ANY_HOST = ("/healthz", "/metrics")
UNKNOWN_HOST = "the Host header is not a name of this server (see JUNJO_ALLOWED_HOSTS)"


def check_host(path: str, environ: dict[str, Any]) -> None:
    if "*" in settings.ALLOWED_HOSTS or path in _OPEN_TO_ANY_HOST:
        return
    host = environ.get("HTTP_HOST", "")
    # Django reads no name with an underscore, but containers have them.
    name = split_domain_port(host)[0] or host.lower().partition(":")[0]
    if not validate_host(name, settings.ALLOWED_HOSTS):
        raise BadRequest(UNKNOWN_HOST)
