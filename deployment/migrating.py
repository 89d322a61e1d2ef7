"""Migrating in a child process. It leaves some 20 MB behind, which every forked worker would inherit."""

import multiprocessing
import os
import sys
import threading
from contextlib import suppress
from typing import Any

from django.db import connections
from django.db.migrations.loader import MigrationLoader

from junjo.db.setup import migrated_database


def migrate_in_child() -> None:
    """Call `migrated_database` afterwards. If the child failed, that tries again and reports the error."""
    if sys.platform == "win32":
        return
    MigrationLoader(None)  # Both processes need the migrations, so they are imported once, before the fork.
    connections.close_all()
    child = multiprocessing.get_context("fork").Process(target=_migrate)
    child.start()
    child.join()


def _migrate() -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(Exception, KeyboardInterrupt), migrated_database():
        pass
    connections.close_all()


def _end_with_parent() -> None:
    """Stopping the server stops its migration too."""
    parent: Any = multiprocessing.parent_process()
    parent.join()
    os._exit(1)
