"""The application that `junjo serve` and `runserver` both run."""

import os

import django

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "junjo.settings")
django.setup(set_prefix=False)

from deployment.application import Application  # noqa: E402 - needs the apps loaded

application = Application()
