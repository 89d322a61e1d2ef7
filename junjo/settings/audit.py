"""Seals and retention."""

import re
from pathlib import Path

from junjo import environment as env

MIN_AUDIT_KEY_LENGTH = 32

AUDIT_KEY = env.text("JUNJO_AUDIT_KEY")
if AUDIT_KEY and len(AUDIT_KEY) < MIN_AUDIT_KEY_LENGTH:
    raise env.SettingError(
        f"JUNJO_AUDIT_KEY must have at least {MIN_AUDIT_KEY_LENGTH} characters; try `openssl rand -hex 32`"
    )

AUDIT_OLD_PUBLIC_KEYS = [key.lower() for key in env.items("JUNJO_AUDIT_OLD_PUBLIC_KEYS")]
if not all(re.fullmatch(r"[0-9a-f]{64}", key) for key in AUDIT_OLD_PUBLIC_KEYS):
    raise env.SettingError(
        "JUNJO_AUDIT_OLD_PUBLIC_KEYS must list public keys as checkpoints give them, of 64 hex digits each"
    )

_ARCHIVE_DIR = env.text("JUNJO_AUDIT_ARCHIVE_DIR")
AUDIT_ARCHIVE_DIR = Path(_ARCHIVE_DIR).expanduser().resolve() if _ARCHIVE_DIR else None
