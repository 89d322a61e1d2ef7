"""Storage, serving, the APIs and logging."""

from pathlib import Path

from junjo import environment as env
from junjo.db.config import database_settings

PACKAGE_DIR = Path(__file__).resolve().parent.parent
CHECKOUT = PACKAGE_DIR.parent if (PACKAGE_DIR.parent / "manage.py").exists() else None

# Storage

_DATABASE_URL, _SECRET_KEY = env.text("DATABASE_URL"), env.text("JUNJO_SECRET_KEY")
DATA_DIR = env.private_directory(
    "JUNJO_DATA_DIR",
    CHECKOUT / "data" if CHECKOUT else Path("junjo-data"),
    needed=not (_DATABASE_URL and _SECRET_KEY),
)
SECRET_KEY = _SECRET_KEY or env.stored_secret(DATA_DIR / "secret_key")
DATABASES = {
    "default": database_settings(
        _DATABASE_URL,
        DATA_DIR / "junjo.sqlite3",
        direct_url=env.text("JUNJO_DIRECT_DATABASE_URL"),
        max_connections=env.integer("JUNJO_DATABASE_CONNECTIONS", 0, maximum=1000),
    )
}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Serving

DEBUG = env.flag("JUNJO_DEBUG")
HOST = env.text("HOST", "127.0.0.1")
PORT = env.integer("PORT", 8787, maximum=65535)
WEB_CONCURRENCY = env.integer("WEB_CONCURRENCY", 1, minimum=1, maximum=256)
# Longer than the idle time of common proxies and clients, so that they are the ones to hang up.
KEEP_ALIVE_SECONDS = env.integer("JUNJO_KEEP_ALIVE_SECONDS", 75, minimum=1, maximum=86_400)
TRUST_PROXY = env.flag("TRUST_PROXY")
ALLOWED_HOSTS = env.items("JUNJO_ALLOWED_HOSTS", "*")
RUN_BACKGROUND_WORK = env.flag("JUNJO_BACKGROUND_WORK", default=True)

# The APIs

ADMIN_TOKEN = env.text("JUNJO_ADMIN_TOKEN")
MAX_PAGE_SIZE = env.integer("JUNJO_MAX_PAGE_SIZE", 100, minimum=1, maximum=10_000)
RATE_LIMIT_PER_MINUTE = env.integer("RATE_LIMIT_PER_MINUTE", 6000)
RATE_LIMIT_BURST = env.integer("RATE_LIMIT_BURST", 1000)

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [],
    "DEFAULT_PERMISSION_CLASSES": ["games.permissions.IsDeclaredCaller"],
    "DEFAULT_PARSER_CLASSES": ["junjo.http.json.JsonParser"],
    "DEFAULT_RENDERER_CLASSES": ["junjo.http.json.JsonRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "junjo.http.json.AlwaysJson",
    "DEFAULT_SCHEMA_CLASS": "junjo.openapi.inspection.Schema",
    "EXCEPTION_HANDLER": "junjo.http.errors.exception_handler",
    "UNAUTHENTICATED_USER": None,
}

# Events and streams

EVENT_RETENTION_DAYS = env.integer("JUNJO_EVENT_RETENTION_DAYS", 7, minimum=1, maximum=36_500)
HEARTBEAT_SECONDS = env.integer("JUNJO_HEARTBEAT_SECONDS", 30, minimum=1, maximum=3600)

# Webhooks

WEBHOOK_ALLOW_PRIVATE_HOSTS = env.flag("WEBHOOK_ALLOW_PRIVATE_HOSTS")
WEBHOOK_PROXY = env.http_url("JUNJO_WEBHOOK_PROXY")
DELIVERY_RETENTION_DAYS = env.integer("JUNJO_DELIVERY_RETENTION_DAYS", 14, minimum=1, maximum=36_500)

# Django

ROOT_URLCONF = "junjo.urls"
ASGI_APPLICATION = "junjo.asgi.application"
USE_I18N = False
TIME_ZONE = "UTC"

# Logging

_LOG_LEVELS = {"debug": 10, "info": 20, "warn": 30, "error": 40, "silent": 100}
LOG_LEVEL = _LOG_LEVELS[env.choice("LOG_LEVEL", "info", _LOG_LEVELS)]
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "junjo.logs.JsonFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json", "level": LOG_LEVEL}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "junjo": {"level": LOG_LEVEL},
        # Django's own line for a refused request repeats ours, with the path and so any code in it.
        "django": {"handlers": [], "level": "ERROR"},
    },
}

# `junjo serve --demo` sets it.
SERVES_DEMO = False
