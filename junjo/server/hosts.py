"""JUNJO_ALLOWED_HOSTS, for every route. Django checks it only where something asks for the host."""

from django.conf import settings
from django.http.request import split_domain_port, validate_host

from junjo.errors import BadRequest
from junjo.server.context import RequestContext
from junjo.server.routing import routing_of

UNKNOWN_HOST = "the Host header is not a name of this server (see JUNJO_ALLOWED_HOSTS)"


def check_host(context: RequestContext) -> None:
    if "*" in settings.ALLOWED_HOSTS:
        return
    host = context.environ.get("HTTP_HOST", "")
    # Django reads no name with an underscore, but containers have them.
    name = split_domain_port(host)[0] or host.lower().partition(":")[0]
    if not validate_host(name, settings.ALLOWED_HOSTS) and not routing_of(context).is_open_to_any_host:
        raise BadRequest(UNKNOWN_HOST)
