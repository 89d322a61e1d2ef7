"""What Django loads."""

import sys
from importlib.util import find_spec

from junjo import environment as env

# A studio's own apps, whose models appear in the console.
EXTRA_APPS = env.items("JUNJO_EXTRA_APPS")
for _package in (app.partition(".")[0] for app in EXTRA_APPS):
    if not (_package.isidentifier() and find_spec(_package)):
        raise env.SettingError(f"JUNJO_EXTRA_APPS: cannot import {_package!r}; install it, or set PYTHONPATH")

INSTALLED_APPS = [
    # It provides `runserver`. Loading it would add a third to every other command's start.
    *(["daphne"] if "runserver" in sys.argv else []),
    "junjo",
    "games",
    "operators",
    "events",
    "audit",
    "players",
    "groups",
    "counters",
    "friends",
    "chat",
    "moderation",
    "player_stream",
    "analytics",
    "admin_api",
    "console",
    "deployment",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_static",
    "django_otp.plugins.otp_totp",
    # The basic one leaves the choice of the default admin site to the next line.
    "unfold.apps.BasicAppConfig",
    "console.apps.ConsoleAdminConfig",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    *EXTRA_APPS,
]

MIDDLEWARE = [
    "junjo.http.middleware.api_shortcut",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]
