"""The `junjo` command: Django's, with set-up mistakes told in one line."""

import gc
import os
import sys
from contextlib import nullcontext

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
    # At the default, a sixth of the start goes on collecting. A page's rows alone exceed it too, and are
    # freed without the collector.
    gc.set_threshold(10_000)
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "junjo.settings")
    try:
        settings.INSTALLED_APPS  # noqa: B018 - reads the environment now, while its errors are ours to word
        # Before Django loads the apps, any of which may import prometheus_client.
        with metrics_folder() if sys.argv[1:2] == ["serve"] else nullcontext():
            execute_from_command_line()
    except (SettingError, JunjoError) as error:
        sys.exit(f"junjo: {error}")
    except (Error, MigrationSchemaMissing) as error:
        if "--traceback" in sys.argv:
            raise
        sys.exit(f"junjo: {explain(error)}")
