"""Django's PostgreSQL backend, with prepared statements and a free check for dead connections."""

import select
from typing import Any

from django.db.backends.postgresql import base
from django.db.backends.utils import CursorWrapper

from junjo.db.config import LOCK_TIMEOUT_SECONDS
from junjo.db.postgresql.watchdog import watch


class DatabaseWrapper(base.DatabaseWrapper):
    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        connection = super().get_new_connection(conn_params)
        watch(connection, conn_params)
        return connection

    def init_connection_state(self) -> None:
        super().init_connection_state()
        # Compiling a query to machine code takes longer than any of ours runs.
        self.connection.execute(f"SET lock_timeout = '{LOCK_TIMEOUT_SECONDS}s'; SET jit = off")

    def prepared_cursor(self) -> CursorWrapper:
        """A cursor whose statements the server plans once for each connection."""
        self.ensure_connection()
        return self._prepare_cursor(base.ServerBindingCursor(self.connection))  # type: ignore[attr-defined]

    def close_if_unusable_or_obsolete(self) -> None:
        # Unlike CONN_HEALTH_CHECKS this costs no round trip: an idle connection with something to
        # read has been told that the server is going away.
        if self.connection is not None and not self.in_atomic_block and self._was_hung_up_on():
            self.close()
        super().close_if_unusable_or_obsolete()

    def _was_hung_up_on(self) -> bool:
        if self.connection.closed:
            return True
        if not hasattr(select, "poll"):  # Windows
            return bool(select.select([self.connection], [], [], 0)[0])
        poller = select.poll()
        poller.register(self.connection, select.POLLIN)
        return bool(poller.poll(0))
