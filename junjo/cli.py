"""The `junjo` command: Django's, with set-up mistakes told in one line."""

import os
import sys

from django.conf import settings
from django.core.management import execute_from_command_line
from django.db import OperationalError

from junjo import __version__
from junjo.environment import SettingError
from junjo.errors import JunjoError


def main() -> None:
    if sys.argv[1:] in (["version"], ["--version"]):
        print(__version__)
        return
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "junjo.settings")
    try:
        settings.INSTALLED_APPS  # noqa: B018 - reads the environment now, while its errors are ours to word
        execute_from_command_line()
    except (SettingError, JunjoError) as error:
        sys.exit(f"junjo: {error}")
    except OperationalError as error:
        reason = str(error).partition("\n")[0]
        sys.exit(f"junjo: cannot use the database (see DATABASE_URL): {reason}")
