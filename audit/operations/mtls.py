"""Client certificates, which a trusted TLS proxy verifies and names in headers."""

import hmac
import re

from django.conf import settings
from django.http import HttpRequest

from junjo.addresses import is_within
from junjo.text import validation_error_in

# An attribute of an RFC 4514 name runs to the next comma or plus that no backslash escapes.
_ATTRIBUTE = re.compile(rb"(?:\\.|[^\\,+])+", re.DOTALL)
_ESCAPE = re.compile(rb"\\(?:([0-9A-Fa-f]{2})|(.))", re.DOTALL)


def certified_name(request: HttpRequest) -> str | None:
    """The common name of the verified certificate. The headers count for nothing from anyone else."""
    if not _is_from_trusted_proxy(request) or request.headers.get("X-Client-Verify") != "SUCCESS":
        return None
    return common_name(request.headers.get("X-Client-Subject", "").encode("latin-1"))


def common_name(subject: bytes) -> str | None:
    """None unless the subject has exactly one."""
    attributes = (attribute.partition(b"=") for attribute in _ATTRIBUTE.findall(subject))
    names = [value for kind, _, value in attributes if kind.strip().upper() == b"CN"]
    if len(names) != 1:
        return None
    unescaped = _ESCAPE.sub(lambda escape: escape[2] or bytes([int(escape[1], 16)]), names[0])
    name = unescaped.decode(errors="surrogateescape")
    return None if validation_error_in(name) else name


def _is_from_trusted_proxy(request: HttpRequest) -> bool:
    # The TCP peer, never REMOTE_ADDR, which can come from X-Forwarded-For.
    if not is_within(request.META.get("junjo.peer_address", ""), settings.MTLS_PROXIES):
        return False
    offered = request.headers.get("X-Proxy-Secret", "").encode("latin-1")
    return not settings.MTLS_PROXY_SECRET or hmac.compare_digest(offered, settings.MTLS_PROXY_SECRET.encode())
