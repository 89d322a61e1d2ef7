"""The product's settings, less the third of a second that each password costs."""

from junjo.settings import *  # noqa: F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
