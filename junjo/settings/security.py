"""Running behind a TLS proxy. With neither variable set, plain HTTP works."""

import re

from junjo import environment as env
from junjo.settings.apps import MIDDLEWARE
from junjo.settings.base import TRUST_PROXY


def _https_host(name: str) -> str:
    """The host and port as a browser writes them in `Origin`."""
    url = re.fullmatch(
        r"https://([a-z0-9_.-]+|\[[0-9a-f:]+\])(?::443|(:[0-9]{1,5}))?/?", env.text(name).lower()
    )
    if url is None:
        raise env.SettingError(f"{name} must look like https://junjo.example.com, with no path")
    if not TRUST_PROXY:
        raise env.SettingError(f"{name} needs TRUST_PROXY=1, and a proxy that sets X-Forwarded-Proto")
    return url[1] + (url[2] or "")


if TRUST_PROXY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    MIDDLEWARE.insert(1, "junjo.http.tls.secure_cookies")  # After the shortcut that /v1 takes.

if env.text("JUNJO_PUBLIC_URL"):
    SECURE_SSL_HOST = _https_host("JUNJO_PUBLIC_URL")
    SECURE_SSL_REDIRECT = True
    # Programs reach a node directly, as they do on /v1. Only browsers are sent to the public address.
    SECURE_REDIRECT_EXEMPT = [r"^(healthz|metrics|openapi\.json)?$", r"^api/"]
    CSRF_TRUSTED_ORIGINS = [f"https://{SECURE_SSL_HOST}"]
    CSRF_COOKIE_SECURE = SESSION_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = env.integer("JUNJO_HSTS_SECONDS", 365 * 86_400)
    SECURE_HSTS_INCLUDE_SUBDOMAINS = True
    # Browsers' preload list takes whole domains for good, which is not one service's decision to make.
    SILENCED_SYSTEM_CHECKS = ["security.W021"]
