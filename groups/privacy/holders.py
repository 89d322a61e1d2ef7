"""How an app above this one joins export and erasure. It registers in its `AppConfig.ready`."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from games.models import Player
from groups.services.change import Change


class Holder(NamedTuple):
    # The TypedDict of the fields that it adds to the export.
    wire: type
    # It is given None for an id that is no player's.
    export: Callable[[Player | None], Mapping[str, Any]]
    # Runs in the erasure's transaction, with the player locked and already under their alias.
    erase: Callable[[Change, Player], None]


HOLDERS: list[Holder] = []
