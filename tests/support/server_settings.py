"""The product's settings, less costs that no test is about."""

from junjo.settings import *  # noqa: F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Otherwise the browser asks for thirty static files again every minute.
WHITENOISE_MAX_AGE = 3600
