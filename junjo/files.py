"""Making files durable."""

import os
from contextlib import suppress
from pathlib import Path


def sync_folder(path: Path) -> None:
    with suppress(OSError):  # Not every system can sync a folder.
        folder = os.open(path, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
