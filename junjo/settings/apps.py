"""What Django loads."""

import sys

INSTALLED_APPS = [
    # It provides `runserver`. Loading it would add a third to every other command's start.
    *(["daphne"] if "runserver" in sys.argv else []),
    "junjo",
    "games",
    "operators",
    "events",
    "audit",
    "groups",
    "analytics",
    "admin_api",
    "console",
    "deployment",
    "axes",
    # These two leave the default admin site alone and look for no models: the console has its own.
    "unfold.apps.BasicAppConfig",
    "django.contrib.admin.apps.SimpleAdminConfig",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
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
