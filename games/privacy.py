"""How an app joins export and erasure: it adds a handler in its `AppConfig.ready`."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from games.models import Player


class PrivacyHandler(NamedTuple):
    # The TypedDict of the fields that it adds to the export.
    wire: type
    # It is given None for an id that is no player's.
    export: Callable[[Player | None], Mapping[str, Any]]
    # It is given the erasure's `audit.changes.Change`, and the player, locked and already under their alias.
    erase: Callable[[Any, Player], None]


PRIVACY_HANDLERS: list[PrivacyHandler] = []
