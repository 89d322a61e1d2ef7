"""The console: operators, templates and static files."""

from datetime import timedelta

from junjo import environment as env
from junjo.settings.base import CHECKOUT, PACKAGE_DIR

AUTH_USER_MODEL = "operators.Operator"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "operators.lockout.OperatorBackend"]
# Read only when there is no operator yet.
ADMIN_PASSWORD = env.text("JUNJO_ADMIN_PASSWORD")
_VALIDATORS = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_VALIDATORS}.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": f"{_VALIDATORS}.CommonPasswordValidator"},
    {"NAME": f"{_VALIDATORS}.UserAttributeSimilarityValidator"},
]
CSRF_FAILURE_VIEW = "console.errors.csrf_failure"

# By name and address together, so that a stranger cannot lock an operator out from elsewhere.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_USERNAME_CALLABLE = "operators.lockout.client_name"
AXES_CLIENT_IP_CALLABLE = "operators.lockout.client_address"
AXES_LOCKOUT_CALLABLE = "operators.lockout.own_response"
# Axes stores the form that failed, which may be the one that changes a password.
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "current", "again"]
AXES_DISABLE_ACCESS_LOG = True  # The operations log has the sign-ins.
AXES_ENABLE_ADMIN = False
AXES_VERBOSE = False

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
