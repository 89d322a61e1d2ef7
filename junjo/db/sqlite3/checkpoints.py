"""Keeping checkpoints and writes apart, on the versions of SQLite that need it.

In those, a checkpoint that starts just as another connection rewinds the write-ahead log can later skip
pages, which corrupts the file. So automatic checkpoints are off, and ours run under the write lock.
"""

import os
import sqlite3

# Four times SQLite's own threshold: each checkpoint costs two syncs, during which nobody writes.
LOG_BYTES = 16 * 1024 * 1024
PRAGMAS = ["PRAGMA wal_autocheckpoint=0", f"PRAGMA journal_size_limit={LOG_BYTES}"]


def has_checkpoint_race(version: tuple[int, ...]) -> bool:
    return not (version >= (3, 51, 3) or (3, 50, 7) <= version < (3, 51) or (3, 44, 6) <= version < (3, 45))


class Checkpointer:
    def __init__(self, database: str) -> None:
        # SQLite keeps the log beside the file that a link leads to.
        self.database = os.path.realpath(database)
        self._connection: sqlite3.Connection | None = None

    def is_due(self) -> bool:
        try:
            return os.stat(f"{self.database}-wal").st_size > LOG_BYTES
        except OSError:
            return False

    def run(self) -> None:
        """While another connection holds the write lock: one that is in a transaction cannot do it."""
        self._connection = self._connection or sqlite3.connect(self.database, check_same_thread=False)
        self._connection.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()

    def close(self) -> None:
        if self._connection:
            self._connection.close()
            self._connection = None
