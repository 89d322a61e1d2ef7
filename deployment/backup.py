"""A consistent copy of a SQLite database that is in use."""

import os
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from junjo.db.config import LOCK_TIMEOUT_SECONDS
from junjo.errors import BadRequest
from junjo.files import sync_folder


def back_up(database: Path, target: Path, *, replace: bool = False) -> None:
    """`target` appears whole or not at all, and only its owner can read it. Writers never wait."""
    try:
        _check_target(database, target, replace=replace)
        with tempfile.TemporaryDirectory(prefix=".junjo-backup-", dir=target.parent) as scratch:
            draft = Path(scratch, "draft")
            draft.touch(0o600)
            _copy(database, draft)
            _publish(draft, target, replace=replace)
    except FileExistsError:
        raise BadRequest(f"{target} exists; choose another name, or pass --force to replace it") from None
    except OSError as error:
        raise BadRequest(f"cannot write {target}: {error.strerror}") from None
    except sqlite3.Error as error:
        raise BadRequest(f"cannot copy {database} to {target}: {error}") from None


def _check_target(database: Path, target: Path, *, replace: bool) -> None:
    own_files = {Path(f"{database.resolve()}{suffix}") for suffix in ("", "-wal", "-shm", ".lock")}
    if target.resolve() in own_files:
        raise BadRequest(f"{target} is part of the database itself")
    if target.is_dir():
        raise BadRequest(f"{target} is a folder; name the file to write")
    if target.exists() and not target.is_file():
        raise BadRequest(f"{target} is not an ordinary file")
    # SQLite would replay that log over the copy.
    if Path(f"{target}-wal").exists():
        raise BadRequest(f"{target}-wal exists, so a database of that name is open or was not closed")
    if os.path.lexists(target) and not replace:
        raise FileExistsError


def _copy(database: Path, draft: Path) -> None:
    with (
        closing(sqlite3.connect(database, timeout=LOCK_TIMEOUT_SECONDS)) as source,
        closing(sqlite3.connect(draft)) as copy,
    ):
        # In one step, and so from one snapshot. In several, every write would start it again.
        source.backup(copy)
        # A single file, which can be read from a read-only disk. `junjo serve` switches it back.
        copy.execute("PRAGMA journal_mode=DELETE")
        (verdict,) = copy.execute("PRAGMA quick_check(1)").fetchone()
        if verdict != "ok":
            raise sqlite3.DatabaseError(f"the database is damaged ({' '.join(verdict.split())})")


def _publish(draft: Path, target: Path, *, replace: bool) -> None:
    if not replace:
        try:
            os.link(draft, target)  # Unlike a rename, it fails if the name was taken meanwhile.
        except OSError:
            target.touch(0o600, exist_ok=False)  # The same, for a disk that has no hard links.
            replace = True
    if replace:
        draft.replace(target)
    sync_folder(target.parent)
