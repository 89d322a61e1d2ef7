"""Whom single sign-on lets in, once the provider has said who they are."""

import hashlib
import logging
import re
from collections.abc import Iterator, Mapping
from typing import Any

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.db import transaction

from junjo.db.saving import save_fields
from junjo.errors import PermissionDenied
from junjo.text import validation_error_in
from operators.models import Operator
from operators.services import create_operator, with_email

Claims = Mapping[str, Any]

# The first of these that is present decides. Microsoft Entra sends only the second.
VERIFIED_EMAIL_CLAIMS = ("email_verified", "xms_edov")

logger = logging.getLogger("junjo.sso")


def admit_operator(claims: Claims) -> tuple[Operator, bool]:
    """The operator, and whether they are new. A username is never trusted: people choose their own."""
    subject = f"{settings.OIDC_ISSUER} {claims['sub']}"
    if validation_error_in(subject) or len(subject) > 1000:
        raise PermissionDenied("the provider's id for this account cannot be stored")
    email = _verified_email(claims)
    has_claim = _has_claim({**claims, "email": email})
    with transaction.atomic():
        operator = Operator.objects.filter(sso_subject=subject).first() or _bind_by_email(email, subject)
        if operator is None and has_claim:
            return _create(claims, email, subject), True
    if operator is None or not operator.is_active or (operator.admitted_by_claim and not has_claim):
        refusal = "; ".join(["no owner has added this account as an operator", *_shortfalls(claims, email)])
        logger.warning("single sign-on was refused: %s (claims sent: %.500s)", refusal, ", ".join(claims))
        raise PermissionDenied(refusal)
    return operator, False


def _shortfalls(claims: Claims, email: str) -> Iterator[str]:
    """What the provider would have to send, since most send neither until they are told to."""
    if not claims.get("email"):
        yield "the provider sent no `email` claim"
    elif not email:
        yield "the provider did not say that its email address is verified (`email_verified` or `xms_edov`)"
    trusted = {**claims, "email": email}
    if settings.OIDC_CLAIM and _claim_in(trusted) is None:
        yield f"the provider sent no `{settings.OIDC_CLAIM}` claim"
    elif settings.OIDC_CLAIM and not _has_claim(trusted):
        yield f"its `{settings.OIDC_CLAIM}` claim lacks the value in JUNJO_OIDC_CLAIM"


def _verified_email(claims: Claims) -> str:
    email = claims.get("email")
    flag = next((claims[name] for name in VERIFIED_EMAIL_CLAIMS if name in claims), None)
    is_verified = str(flag).lower() in ("true", "1")  # Some providers write it as text.
    return email if is_verified and isinstance(email, str) and not validation_error_in(email) else ""


def _has_claim(claims: Claims) -> bool:
    if not settings.OIDC_CLAIM:
        return False
    found = _claim_in(claims)
    if isinstance(found, bool):
        found = str(found).lower()
    return settings.OIDC_CLAIM_VALUE in (found if isinstance(found, list) else [found])


def _claim_in(claims: Claims) -> Any:
    found: Any = claims
    # A name may hold dots itself, or be a path such as realm_access.roles.
    for name in [settings.OIDC_CLAIM] if settings.OIDC_CLAIM in claims else settings.OIDC_CLAIM.split("."):
        found = found.get(name) if isinstance(found, Mapping) else None
    return found


def _bind_by_email(email: str, subject: str) -> Operator | None:
    """An address finds its operator once. Whoever is given that address later is someone else."""
    found = with_email(email)
    if not found:
        return None
    unbound = Operator.objects.filter(id=found[0].id, sso_subject=None)
    if len(found) > 1 or not unbound.update(sso_subject=subject):
        raise PermissionDenied("another account has that email address here; ask an owner to set it again")
    return found[0]


def _create(claims: Claims, email: str, subject: str) -> Operator:
    wanted = str(email or claims.get("preferred_username") or "")
    username = re.sub(r"[^\w.@+-]", "", wanted, flags=re.ASCII)[:120]
    if not username or Operator.objects.filter(username__folded=username).exists():
        username = f"{username or 'sso'}-{hashlib.sha256(subject.encode()).hexdigest()[:8]}"
    role = "" if settings.OIDC_ROLE == "none" else settings.OIDC_ROLE
    operator = create_operator(username=username, role=role, password_hash=make_password(None))
    save_fields(operator, email=email[:254], sso_subject=subject, admitted_by_claim=True)
    return operator
