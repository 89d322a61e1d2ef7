"""The ids of the imported players' rows."""

import sqlite3
from collections.abc import Iterable

from junjo.db.fields import new_id


class PlayerIds:
    """Each is new, since sealed entries keep it after an erasure, and the original's would say who that was.

    They are kept in a temporary file, so that memory does not grow with the players.
    """

    def __init__(self) -> None:
        self._file = sqlite3.connect("")
        self._file.execute("CREATE TABLE ids (user, game, id, PRIMARY KEY (user, game)) WITHOUT ROWID")

    def assign(self, users_and_games: Iterable[tuple[str, str]]) -> None:
        """The ids sort in the order in which the players are given."""
        with self._file:
            rows = ((user, game, new_id()) for user, game in users_and_games)
            self._file.executemany("INSERT INTO ids VALUES (?, ?, ?)", rows)

    def of(self, game_id: str, junjo_user_id: str) -> str:
        found = self._file.execute("SELECT id FROM ids WHERE user = ? AND game = ?", [junjo_user_id, game_id])
        return str(found.fetchone()[0])

    def optional(self, game_id: str, junjo_user_id: str | None) -> str | None:
        return None if junjo_user_id is None else self.of(game_id, junjo_user_id)

    def close(self) -> None:
        self._file.close()
