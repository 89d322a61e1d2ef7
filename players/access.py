"""How much of a profile a viewer is shown. A player sees the presence of friends and fellow members only."""

from collections.abc import Callable, Collection, Iterable
from typing import Any, TypeVar

from django.db.models import Exists, OuterRef, QuerySet, Subquery

from games.viewer import Allowed, Viewer, each_item
from junjo.db.json_lists import json_texts
from players.models import Profile

Rows = TypeVar("Rows", bound=QuerySet[Any])
# Given a game's id, a player's and some others, it returns those of the others to whom it applies.
Lookup = Callable[[str, str, Collection[str]], Iterable[str]]

# Higher apps add to these in their `AppConfig.ready`: who knows the player, and who has a block with them.
ACQUAINTANCE_LOOKUPS: list[Lookup] = []
BLOCKED_LOOKUPS: list[Lookup] = []

PROFILE = Allowed("userId", "displayName", "avatar", "status", "properties", "online", "lastSeenAt")
_TO_A_STRANGER = {"online": None, "lastSeenAt": None}
# Null would tell a fellow member that they have been blocked.
ACROSS_A_BLOCK = {"online": False, "lastSeenAt": None}


def profile(viewer: Viewer, data: Any) -> Any:
    """A `Shape`, for one profile, a list of them or a page. It asks about them all at once."""
    if not viewer.is_player:
        return data
    wires = data if isinstance(data, list) else data.get("items", [data])
    hidden = _hidden_presence(viewer, {wire["userId"] for wire in wires})
    return each_item(data, lambda wire: PROFILE.of(wire) | hidden.get(wire["userId"], {}))


def profiles_by_id(viewer: Viewer, wires: dict[str, Any]) -> dict[str, Any]:
    """The same for profiles by user id, which all have the same fields. It copies only those that change."""
    if not viewer.is_player:
        return wires
    if not PROFILE.names.issuperset(next(iter(wires.values()), ())):
        wires = {user_id: PROFILE.of(wire) for user_id, wire in wires.items()}
    return wires | {one: wires[one] | fields for one, fields in _hidden_presence(viewer, set(wires)).items()}


def filter_online(viewer: Viewer, rows: Rows, wanted: bool, *, player: str) -> Rows:
    """The rows whose `player` the viewer sees as online, or else the others."""
    # By person, since a friend's row may be a sibling game's.
    person = f"{player}__junjo_user_id"
    online = Profile.objects.online().filter(
        player__game_id=viewer.game_id, player__junjo_user_id=OuterRef(person)
    )
    if viewer.is_player:
        named = rows.annotate(online_id=Subquery(online.values("user_id"))).filter(online_id__isnull=False)
        user_ids = named.order_by().values_list("online_id", flat=True)
        online = online.exclude(user_id__in=json_texts(_hidden_presence(viewer, set(user_ids))))
    return rows.filter(Exists(online) if wanted else ~Exists(online))


def blocked_among(game_id: str, user_id: str, others: Collection[str]) -> set[str]:
    """Those of the others who have blocked the player, or whom the player has blocked."""
    return {other for lookup in BLOCKED_LOOKUPS for other in lookup(game_id, user_id, others)}


def _hidden_presence(viewer: Viewer, user_ids: set[str]) -> dict[str, Any]:
    """For each whose presence the player may not see, the fields that are shown in its place."""
    game_id, reader = viewer.game_id, str(viewer.user_id)
    others = user_ids - {reader}
    strangers = set(others)
    for lookup in ACQUAINTANCE_LOOKUPS:
        if strangers:
            strangers.difference_update(lookup(game_id, reader, strangers))
    known = others - strangers
    blocked = blocked_among(game_id, reader, known) if known else ()
    return dict.fromkeys(strangers, _TO_A_STRANGER) | dict.fromkeys(blocked, ACROSS_A_BLOCK)
