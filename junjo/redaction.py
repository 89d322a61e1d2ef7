"""Keeping secrets out of text that Junjo did not word itself: exceptions, and libraries' log lines."""

import re
import traceback

from django.conf import settings

REDACTED = "[redacted]"
# Hiding a shorter one wherever it appears would garble ordinary words, and so give it away.
MIN_SECRET_LENGTH = 8
_SECRET_SETTINGS = ("ADMIN_PASSWORD", "ADMIN_TOKEN", "AUDIT_KEY", "MTLS_PROXY_SECRET", "SECRET_KEY")

# In each of these, the first group stays.
_CREDENTIAL = re.compile(r"(jk_[\w-]{16}\.|jp_(?=[\w-]{100}))[\w-]{20,}", re.ASCII)
_SECRET_SHAPES = [
    re.compile(pattern)
    for pattern in (
        r"((?:Bearer|Basic) )[\w.~+/=-]{8,}",
        r"(://)[^\s/]+(?=@)",  # A URL's user and password.
        r"(https?://[^\s/'\"]+/)[^\s'\"]+",  # A chat webhook's path is its password.
        r"((?:url: |uri=|GET |HEAD |POST |PUT |PATCH |DELETE )/)\S+",
        r"(/invitations/)[^\s/'\"]+",
        r"(password=)\S+",
    )
]
# Python and the databases quote the value that they stumbled on. These errors quote only code.
_QUOTED_VALUE = re.compile(r"""(?<!\w)b?'.*'|(?<=[:=] )".*"|(?<=\()".*"|^".*\"""")
_ABOUT_CODE = (AttributeError, ImportError, NameError, TypeError)


class NoSecret(str):
    """A log line's field that only looks like a secret, such as a public URL with a path."""


def redact_own_secrets(text: str) -> str:
    """Hide API keys, players' tokens and the secrets in the settings, and touch nothing else."""
    secrets = [getattr(settings, name) for name in _SECRET_SETTINGS]
    for secret in (*secrets, settings.DATABASES["default"].get("PASSWORD")):
        if isinstance(secret, str) and len(secret) >= MIN_SECRET_LENGTH:
            text = text.replace(secret, REDACTED)
    return _CREDENTIAL.sub(rf"\1{REDACTED}", text)


def redact(text: str) -> str:
    """Also hide whatever stands where a secret often does."""
    text = redact_own_secrets(text)
    for shape in _SECRET_SHAPES:
        text = shape.sub(rf"\1{REDACTED}", text)
    return text


def redacted_traceback(error: BaseException) -> str:
    """The frames of an error and of its causes, with only the gist of each message."""
    chain: list[BaseException] = []
    link: BaseException | None = error
    while link is not None and link not in chain:
        chain.append(link)
        link = link.__cause__ or (None if link.__suppress_context__ else link.__context__)
    return "\n\nwhich led to\n\n".join(map(_one_traceback, reversed(chain)))


def _one_traceback(error: BaseException) -> str:
    # After its first line, a database's message lists the row.
    gist = "".join(traceback.format_exception_only(error)).partition("\n")[0]
    if not isinstance(error, _ABOUT_CODE):
        gist = _QUOTED_VALUE.sub(REDACTED, gist)
    frames = "".join(traceback.format_tb(error.__traceback__))
    members = map(redacted_traceback, error.exceptions) if isinstance(error, BaseExceptionGroup) else ()
    return "\n".join([f"Traceback (most recent call last):\n{frames}{gist}", *members])
