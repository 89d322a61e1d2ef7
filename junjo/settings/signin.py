"""A second factor, and single sign-on."""

import re

from junjo import environment as env
from junjo.addresses import is_loopback

REQUIRE_SECOND_FACTOR = env.flag("JUNJO_REQUIRE_SECOND_FACTOR")
OTP_TOTP_ISSUER = "Junjo"

OIDC_ISSUER = env.text("JUNJO_OIDC_ISSUER").rstrip("/")
OIDC_CLIENT_ID = env.text("JUNJO_OIDC_CLIENT_ID")
OIDC_CLIENT_SECRET = env.text("JUNJO_OIDC_CLIENT_SECRET")
OIDC_NAME = env.text("JUNJO_OIDC_NAME", "single sign-on")
OIDC_SCOPES = ["openid", *env.text("JUNJO_OIDC_SCOPES", "email profile").replace(",", " ").split()]
OIDC_CLAIM, _, OIDC_CLAIM_VALUE = (part.strip() for part in env.text("JUNJO_OIDC_CLAIM").partition("="))
OIDC_ROLE = env.choice("JUNJO_OIDC_ROLE", "viewer", ("viewer", "moderator", "owner", "none"))


def _is_safe_issuer(issuer: str) -> bool:
    url = re.fullmatch(r"(https?)://(?:\[([0-9a-f:]+)\]|([\w.-]+))(?::[0-9]{1,5})?(?:/[^?#\s]*)?", issuer)
    return url is not None and (url[1] == "https" or is_loopback(url[2] or url[3]))


if bool(OIDC_ISSUER) != bool(OIDC_CLIENT_ID) or bool(OIDC_ISSUER) != bool(OIDC_CLIENT_SECRET):
    raise env.SettingError(
        "set all of JUNJO_OIDC_ISSUER, JUNJO_OIDC_CLIENT_ID and JUNJO_OIDC_CLIENT_SECRET, or none"
    )
if OIDC_ISSUER and not _is_safe_issuer(OIDC_ISSUER):
    raise env.SettingError(
        "JUNJO_OIDC_ISSUER must look like https://id.example.com; http:// is for loopback only"
    )
if bool(OIDC_CLAIM) != bool(OIDC_CLAIM_VALUE):
    raise env.SettingError("JUNJO_OIDC_CLAIM must be a name and a value, such as groups=junjo-operators")
