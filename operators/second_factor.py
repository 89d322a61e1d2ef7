"""An authenticator app's codes (TOTP), and recovery codes for when it is lost. django-otp checks both."""

import base64
import hashlib
import math
import re
import secrets
import unicodedata
from datetime import datetime

from django.conf import settings
from django.db import transaction
from django.db.models import F
from django.utils import timezone
from django_otp.oath import TOTP
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice

from junjo import clock
from junjo.errors import BadRequest, Invalid
from operators.models import Operator

RECOVERY_CODES = 10
WRONG_CODE = "is wrong, or has been used"

_APP_CODE = re.compile("[0-9]{6}")


def new_totp_secret() -> str:
    return secrets.token_hex(20)


def authenticator(operator: Operator, secret: str) -> TOTPDevice:
    """Not yet stored. Its `config_url` is what the app scans."""
    return TOTPDevice(user=operator, name="authenticator", key=secret)


def enable(operator: Operator, secret: str, code: str) -> list[str]:
    """The code shows that their app has the secret. Returns their recovery codes."""
    device, code = authenticator(operator, secret), _plain(code)
    totp = TOTP(device.bin_key)
    if not (_APP_CODE.fullmatch(code) and totp.verify(int(code), device.tolerance)):
        raise Invalid({"code": "is wrong; check that the phone's clock is right"})
    device.last_t = totp.t()
    with transaction.atomic():
        if not _change(operator, clock.now(), second_factor_since=None):
            raise BadRequest("a second factor is already set up")
        device.save()
        return replace_recovery_codes(operator)


def replace_recovery_codes(operator: Operator) -> list[str]:
    codes = [base64.b32encode(secrets.token_bytes(10)).decode().lower() for _ in range(RECOVERY_CODES)]
    with transaction.atomic():
        StaticDevice.objects.filter(user=operator).delete()
        device = StaticDevice.objects.create(user=operator, name="recovery")
        StaticToken.objects.bulk_create(StaticToken(device=device, token=_digest(code)) for code in codes)
    return ["-".join(re.findall("....", code)) for code in codes]


def recovery_codes_left(operator: Operator) -> int:
    return StaticToken.objects.filter(device__user=operator).count()


def verify(operator: Operator, code: str) -> None:
    """Each code works once, and each wrong one doubles the wait. Call it outside any transaction."""
    code = _plain(code)
    kind, token = (TOTPDevice, code) if _APP_CODE.fullmatch(code) else (StaticDevice, _digest(code))
    problem = WRONG_CODE
    # The error is raised after the commit, or it would undo the counting of the failure.
    with transaction.atomic():
        if device := kind.objects.select_for_update().filter(user=operator).first():
            is_allowed, throttle = device.verify_is_allowed()
            if not is_allowed:
                wait = max(math.ceil((throttle["locked_until"] - timezone.now()).total_seconds()), 1)
                problem = f"was not checked, after a wrong one; try again in {wait} s"
            elif device.verify_token(token):
                return
    raise Invalid({"code": problem})


def disable(operator: Operator) -> None:
    """By their own choice."""
    if settings.REQUIRE_SECOND_FACTOR:
        raise BadRequest("this deployment requires a second factor")
    reset(operator)


def reset(operator: Operator) -> None:
    """It ends their sessions. Where one is required, they set up another at their next sign-in."""
    with transaction.atomic():
        _change(operator, None)
        TOTPDevice.objects.filter(user=operator).delete()
        StaticDevice.objects.filter(user=operator).delete()


def _change(operator: Operator, since: datetime | None, **only_if: None) -> bool:
    row = Operator.objects.filter(id=operator.id, **only_if)
    if not row.update(second_factor_since=since, second_factor_changes=F("second_factor_changes") + 1):
        return False
    operator.refresh_from_db(fields=["second_factor_since", "second_factor_changes"])
    return True


def _plain(code: str) -> str:
    return re.sub(r"[\s-]", "", unicodedata.normalize("NFKC", code)).lower()


def _digest(code: str) -> str:
    """All that is stored of a recovery code, in the 16 characters that django-otp has room for."""
    return base64.b32encode(hashlib.sha256(code.encode(errors="replace")).digest()[:10]).decode()
