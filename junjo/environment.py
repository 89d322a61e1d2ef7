"""Typed readers for environment variables. An empty variable counts as unset."""

import os
import secrets
import tempfile
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit


class SettingError(Exception):
    """A mistake in how Junjo was set up, worded for the person who must fix it."""


def text(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


def items(name: str, default: str = "") -> list[str]:
    return [item.strip() for item in text(name, default).split(",") if item.strip()]


def choice(name: str, default: str, choices: Collection[str]) -> str:
    value = text(name, default).lower()
    if value not in choices:
        raise SettingError(f"{name} must be one of {', '.join(choices)}, not {text(name)!r}")
    return value


def flag(name: str, default: bool = False) -> bool:
    return choice(name, str(default), ("true", "1", "false", "0")) in ("true", "1")


def integer(name: str, default: int, *, minimum: int = 0, maximum: int = 1_000_000_000) -> int:
    value = text(name, str(default))
    with suppress(ValueError):
        if minimum <= int(value) <= maximum:
            return int(value)
    raise SettingError(f"{name} must be a whole number from {minimum} to {maximum}, not {value!r}")


def http_url(name: str) -> str:
    url = text(name)
    with suppress(ValueError):
        parts = urlsplit(url)
        if not url or (parts.scheme in ("http", "https") and parts.hostname and parts.port != 0):
            return url
    # Not quoted, since it can hold a password.
    raise SettingError(f"{name} must look like http://proxy.example.com:3128")


def private_directory(name: str, default: Path, *, needed: bool = True) -> Path:
    path = Path(text(name, str(default))).expanduser().resolve()
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        if needed:
            raise SettingError(f"{name}: cannot create the folder {path}: {error.strerror}") from None
    return path


def stored_secret(path: Path) -> str:
    """The secret in this file, made on first use and readable by its owner only."""
    try:
        if not path.exists():
            # Linked into place whole, so that processes starting together agree on one secret.
            with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft, suppress(FileExistsError):
                draft.write(secrets.token_urlsafe(50))
                draft.flush()
                os.fsync(draft.fileno())
                os.link(draft.name, path)
        secret = path.read_text().strip()
    except OSError as error:
        raise SettingError(f"JUNJO_DATA_DIR: cannot keep a secret key in {path}: {error.strerror}") from None
    if not secret:
        raise SettingError(f"JUNJO_DATA_DIR: {path} is empty; delete it to have a new secret key made")
    return secret
