"""The product's settings for the browser's server, but for a hash that does not take half a second."""

from junjo.settings import *  # noqa: F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
