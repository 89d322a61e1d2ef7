"""Setting up an authenticator, at a sign-in or from one's account."""

import base64
import re
from typing import Any

import segno
from django import forms
from django.http import HttpRequest

from console.errors import as_sentence
from console.fields import LineField
from console.forms import ActionForm
from junjo.errors import Invalid
from operators import second_factor
from operators.models import Operator

# In the session until it is confirmed, so that no one else with the password is shown the same one.
_SECRET = "junjo.unconfirmed-secret"


class CodeForm(ActionForm):
    code = LineField("Code", max_length=100)

    def prepare(self) -> None:
        self.fields["code"].widget.attrs.update(autocomplete="one-time-code", autocapitalize="none")


class ProofForm(CodeForm):
    def clean_code(self) -> None:
        # Here, outside the action's transaction, so that a wrong one is counted.
        try:
            second_factor.verify(self.view.operator, self.cleaned_data["code"])
        except Invalid as error:
            raise forms.ValidationError(as_sentence(error.problems["code"])) from None


def offer(request: HttpRequest, operator: Operator) -> dict[str, Any]:
    """The secret, to scan and to type."""
    device = second_factor.authenticator(
        operator, request.session.setdefault(_SECRET, second_factor.new_totp_secret())
    )
    return {
        "qr_code": segno.make(device.config_url, micro=False).svg_data_uri(scale=4, light="#fff"),
        "setup_key": " ".join(re.findall("....", base64.b32encode(device.bin_key).decode())),
    }


def confirm(request: HttpRequest, operator: Operator, code: str) -> list[str]:
    secret = request.session.setdefault(_SECRET, second_factor.new_totp_secret())
    recovery_codes = second_factor.enable(operator, secret, code)
    del request.session[_SECRET]
    return recovery_codes
