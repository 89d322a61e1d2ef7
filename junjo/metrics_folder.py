"""The folder through which a node's workers add up their metrics.

prometheus_client looks for it once, on import, so this module must not import that one.
"""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.core.files import locks

from junjo.environment import SettingError

_VARIABLE = "PROMETHEUS_MULTIPROC_DIR"
_PREFIX = "junjo-metrics-"


def is_multiprocess() -> bool:
    return _VARIABLE in os.environ


@contextmanager
def metrics_folder() -> Iterator[None]:
    """A temporary folder that lasts as long as this server does."""
    if sys.platform == "win32":  # One process, which counts in memory.
        yield
        return
    try:
        folder = _new_folder()
    except OSError as error:
        raise SettingError(f"the server needs a temporary folder to write in (see TMPDIR): {error}") from None
    owner = os.getpid()
    # The workers inherit the lock, so it is free only once they have all gone.
    with _locked(folder):
        _remove_abandoned(folder.parent)
        os.environ[_VARIABLE] = str(folder)
        try:
            yield
        finally:
            if os.getpid() == owner:  # A forked worker leaves through here too.
                shutil.rmtree(folder, ignore_errors=True)


def _new_folder() -> Path:
    try:
        return Path(tempfile.mkdtemp(prefix=_PREFIX))
    except OSError:
        # A container with a read-only file system still has this. gunicorn needs it too.
        tempfile.tempdir = "/dev/shm"
        return Path(tempfile.mkdtemp(prefix=_PREFIX))


def _remove_abandoned(parent: Path) -> None:
    """Those of servers that were killed. An empty one may be too new to have been locked."""
    for folder in parent.glob(f"{_PREFIX}*"):
        with suppress(OSError):
            if any(folder.iterdir()):
                with _locked(folder) as was_free:
                    if was_free:
                        shutil.rmtree(folder)


@contextmanager
def _locked(folder: Path) -> Iterator[bool]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        yield locks.lock(descriptor, locks.LOCK_EX | locks.LOCK_NB)
    finally:
        os.close(descriptor)
