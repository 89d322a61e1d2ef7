"""Which events reach which players. An app adds its types' rules; a type without one reaches nobody.

A rule reads an event as the server sees it. Its readers are a `groups.access.events.Readers`.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

Wire = dict[str, Any]

# The stored addressee of an event that is for the whole game. No user id is empty.
EVERY_PLAYER = ""


class PlayerRule(NamedTuple):
    # From an event and its `Readers` to what each of them, by user id, is shown. Leave out whoever is shown
    # nothing. It runs on a thread whenever the event is delivered, live or replayed, and may query.
    views: Callable[[Wire, Any], Mapping[str, Wire]]
    # The one or two players in whose inbox the event is. It runs in the write too, and must not query.
    addressees: Callable[[Wire], Iterable[str | None]] = lambda event: ()
    # Whether it is in the inbox of each member of its group.
    is_to_group: bool = False
    # For an event of no group: whether all who are reading count as its `members`. It is in no inbox.
    is_to_game: bool = False
    # Whether it is still delivered once its group has been deleted.
    outlives_group: bool = False


PLAYER_RULES: dict[str, PlayerRule] = {}


def addressees_of(event: Wire) -> list[str]:
    rule = PLAYER_RULES.get(event["type"])
    return list(dict.fromkeys(filter(None, rule.addressees(event)))) if rule else []


def address_columns(event: Wire) -> dict[str, Any]:
    """By these a player's replay finds the event. Only the rule decides whether it is shown."""
    rule, user_ids = PLAYER_RULES.get(event["type"]), iter(addressees_of(event))
    return {
        "addressee": EVERY_PLAYER if rule and rule.is_to_game else next(user_ids, None),
        "other_addressee": next(user_ids, None),
        "is_to_group": True if rule and rule.is_to_group and event.get("groupId") else None,
    }
