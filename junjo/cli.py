"""The `junjo` command: Django's, with set-up mistakes told in one line."""

import gc
import os
import sys
from contextlib import nullcontext

import django
from django.conf import settings
from django.core.management import execute_from_command_line
from django.db import Error
from django.db.migrations.exceptions import MigrationSchemaMissing

from junjo import __version__
from junjo.db.explaining import explain
from junjo.environment import SettingError
from junjo.errors import JunjoError
from junjo.metrics_folder import metrics_folder


def main() -> None:
    if sys.argv[1:] in (["version"], ["--version"]):
        print(__version__)
        return
    # A page's rows alone exceed the default, and are freed without the collector.
    gc.set_threshold(10_000)
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "junjo.settings")
    try:
        settings.INSTALLED_APPS  # noqa: B018 - reads the environment now, while its errors are ours to word
        # Before Django loads the apps, any of which may import prometheus_client.
        with metrics_folder() if sys.argv[1:2] == ["serve"] else nullcontext():
            _load_apps()
            execute_from_command_line()
    except (SettingError, JunjoError) as error:
        sys.exit(f"junjo: {error}")
    except (Error, MigrationSchemaMissing) as error:
        if "--traceback" in sys.argv:
            raise
        sys.exit(f"junjo: {explain(error)}")


def _load_apps() -> None:
    """What they load lasts as long as the process, so collecting it would only add a quarter to the start."""
    if sys.argv[1:2] == ["runserver"]:  # It reloads, and reports an app's error without ending.
        return
    gc.disable()
    django.setup()
    gc.freeze()
    gc.enable()
