"""The console: operators, templates and static files."""

from junjo.settings.base import CHECKOUT, PACKAGE_DIR

AUTH_USER_MODEL = "operators.Operator"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [(CHECKOUT or PACKAGE_DIR) / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    },
]

# Served from where the apps keep them, so there is no collectstatic step and nothing to write.
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True
