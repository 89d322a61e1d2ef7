import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ADMIN_TOKEN = "the-admin-token-of-the-tests"
POSTGRESQL_URL = os.environ.get("TEST_DATABASE_URL", "")

_PREFIXES = ("JUNJO_", "RATE_LIMIT_", "WEBHOOK_")
_NAMES = ("DATABASE_URL", "HOST", "PORT", "WEB_CONCURRENCY", "TRUST_PROXY", "LOG_LEVEL")


def without_junjo_settings():
    """The environment, less anything that could point a test at a real deployment."""
    return {
        name: value
        for name, value in os.environ.items()
        if name not in _NAMES and not name.startswith(_PREFIXES)
    }
