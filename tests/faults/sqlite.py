"""Taking SQLite's write lock, and its disk space, away from a server."""

import resource
import sqlite3
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import psutil


def _connect(data_dir: Path) -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(data_dir / "junjo.sqlite3", timeout=30, isolation_level=None))


@contextmanager
def holding_write_lock(data_dir: Path) -> Iterator[None]:
    with _connect(data_dir) as database:
        database.execute("BEGIN IMMEDIATE")
        yield


def damage(data_dir: Path) -> list[object]:
    """What SQLite's own checks find wrong with the file."""
    with _connect(data_dir) as database:
        found = [*database.execute("PRAGMA integrity_check"), *database.execute("PRAGMA foreign_key_check")]
    return [row for row in found if row != ("ok",)]


@contextmanager
def small_disk(folder: Path) -> Iterator[None]:
    """Make the folder a file system of its own, where this user may mount one."""
    folder.mkdir()
    with suppress(FileNotFoundError):
        subprocess.run(["mount", "-t", "tmpfs", "-o", "size=128m", "tmpfs", folder], capture_output=True)
    try:
        yield
    finally:
        if folder.is_mount():
            subprocess.run(["umount", "--lazy", folder], check=True)


@contextmanager
def disk_filled(data_dir: Path) -> Iterator[None]:
    """Only for a folder that `small_disk` has mounted."""
    assert data_dir.is_mount()
    # SQLite would go on reusing the space that its log already has.
    with _connect(data_dir) as database:
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    ballast = data_dir / "ballast"
    with ballast.open("wb", buffering=0) as file, suppress(OSError):
        while True:
            file.write(bytes(1 << 20))
    yield
    ballast.unlink()


@contextmanager
def file_size_limited(workers: Sequence[psutil.Process]) -> Iterator[None]:
    """The nearest thing to a full disk that needs no privilege."""
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    for worker in workers:
        worker.rlimit(resource.RLIMIT_FSIZE, (0, usual[1]))
    yield
    for worker in workers:
        worker.rlimit(resource.RLIMIT_FSIZE, usual)
