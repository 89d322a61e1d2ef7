"""How a higher app learns of each of a game's entries exactly once: it adds to `SEAL_LISTENERS`."""

from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from audit.seals.logs import StoredEntry
from games.models import Game


class SealedEntry(NamedTuple):
    id: str
    group_id: str | None
    action: str
    created_at: datetime
    payload: dict[str, Any]
    # The row of the player who acted. An erasure does not change it.
    actor_id: str | None
    target_id: str | None


# Each is given a game's id and a batch of its entries, oldest first, inside the transaction that seals them.
# One game's batches never run at once, and a later one can hold older entries. If a listener raises, the
# batch is rolled back and tried again. On SQLite every writer waits meanwhile, so it must be brief.
SEAL_LISTENERS: list[Callable[[str, Sequence[SealedEntry]], object]] = []


def notify_listeners(game_id: str, entries: Sequence[StoredEntry]) -> None:
    """They hear nothing of a game that has been deleted."""
    if SEAL_LISTENERS and Game.objects.filter(id=game_id).exists():
        batch = [_sealed_entry(entry) for entry in entries]
        for listener in SEAL_LISTENERS:
            listener(game_id, batch)


def _sealed_entry(entry: StoredEntry) -> SealedEntry:
    _, _, _, group_id, action, actor_id, _ = entry.fixed
    _, _, target_id, _ = entry.content
    return SealedEntry(entry.id, group_id, action, entry.time, entry.document, actor_id, target_id)
