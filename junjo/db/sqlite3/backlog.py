"""Uses of a rate limit that could not be stored because the database was locked or full.

They wait in a file beside the database, so that every process counts the same ones. Whoever counts holds the
file's lock, which no long write ever does.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from typing import BinaryIO

from django.core.files import locks
from django.db import connection

from junjo.models import Use

_turn = threading.Lock()
# What not even the file had room for. Only this process knows of them.
_unwritten: list[Use] = []


@contextmanager
def unstored_uses() -> Iterator[list[Use]]:
    """Change the list in place. It is saved unless the block raises."""
    with _turn, ExitStack() as stack:
        file, written = None, []
        with suppress(OSError):
            path = f"{connection.settings_dict['NAME']}.uses"
            file = stack.enter_context(open(os.open(path, os.O_RDWR | os.O_CREAT, 0o600), "r+b", buffering=0))
            locks.lock(file, locks.LOCK_EX)
            written = list(_read(file))
        uses = [*written, *_unwritten]
        yield uses
        saved = _write(file, uses) if file and (uses or written) else 0
        # Without the ids that a transaction may have given them before it failed.
        _unwritten[:] = [Use(key=use.key, at=use.at, forget_at=use.forget_at) for use in uses[saved:]]


def _read(file: BinaryIO) -> Iterator[Use]:
    for line in file.read().decode(errors="replace").split("\n")[:-1]:
        with suppress(ValueError):  # A crash may have torn it.
            key, at, forget_at = line.split()
            yield Use(key=key, at=datetime.fromisoformat(at), forget_at=datetime.fromisoformat(forget_at))


def _write(file: BinaryIO, uses: list[Use]) -> int:
    """Returns how many there was room for."""
    lines = "".join(f"{use.key} {use.at.isoformat()} {use.forget_at.isoformat()}\n" for use in uses).encode()
    size = 0
    with suppress(OSError):
        file.seek(0)
        size = file.write(lines)
    with suppress(OSError):
        file.truncate(size)
    return lines[:size].count(b"\n")
