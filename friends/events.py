"""Which players are shown each of this app's events. A player is never told that they have been blocked."""

from collections.abc import Callable

from events.player_rules import PlayerRule, Wire
from events.types import EventType
from friends.queries.scope import get_config
from groups.access.events import Readers, Views, event_fields, to_all

_OF_REQUEST = ("requestId", "actorJunjoUserId", "targetJunjoUserId")
_FRIENDS = event_fields(
    *_OF_REQUEST, "relationshipId", "respondedAt", "removedByJunjoUserId", "otherJunjoUserId"
)
_BLOCK = event_fields("byJunjoUserId", "otherJunjoUserId", "endedFriendship", "endedRequest")


def _between_friends(event: Wire, readers: Readers) -> Views:
    return (
        to_all(readers.addressees, _FRIENDS.of(event)) if get_config(readers.game_id).friends_enabled else {}
    )


def _block(event: Wire, readers: Readers) -> Views:
    views = {event["byJunjoUserId"]: _BLOCK.of(event)}
    if (ending := _as_an_ordinary_ending(event)) and get_config(readers.game_id).friends_enabled:
        views[event["otherJunjoUserId"]] = ending
    return {user_id: view for user_id, view in views.items() if user_id in readers.addressees}


def _as_an_ordinary_ending(event: Wire) -> Wire | None:
    """The blocked player's lists have changed, so they get the event that would have done that alone."""
    by = event["byJunjoUserId"]
    if event.get("endedFriendship"):
        ending = EventType.FRIEND_REMOVED
        fields = {"removedByJunjoUserId": by, "otherJunjoUserId": event["otherJunjoUserId"]}
    elif request := event.get("endedRequest"):
        was_theirs = request["actorJunjoUserId"] == by
        ending = EventType.FRIEND_REQUEST_CANCELLED if was_theirs else EventType.FRIEND_REQUEST_DECLINED
        fields = {name: request[name] for name in _OF_REQUEST}
    else:
        return None
    # Even the order of the fields is that of the ordinary event.
    head = {name: event[name] for name in ("id", "type", "gameId", "occurredAt")}
    return head | {"type": ending.value, **fields, "actor": event["actor"]}


def _named(*fields: str) -> Callable[[Wire], list[str | None]]:
    return lambda event: [event[field] for field in fields]


def _blocker_and_whom_it_changes(event: Wire) -> list[str | None]:
    return [event["byJunjoUserId"], event["otherJunjoUserId"] if _as_an_ordinary_ending(event) else None]


_ABOUT_A_REQUEST = PlayerRule(_between_friends, _named("actorJunjoUserId", "targetJunjoUserId"))
RULES: dict[str, PlayerRule] = {
    EventType.FRIEND_REQUEST_SENT: _ABOUT_A_REQUEST,
    EventType.FRIEND_REQUEST_ACCEPTED: _ABOUT_A_REQUEST,
    EventType.FRIEND_REQUEST_DECLINED: _ABOUT_A_REQUEST,
    EventType.FRIEND_REQUEST_CANCELLED: _ABOUT_A_REQUEST,
    EventType.FRIEND_REMOVED: PlayerRule(
        _between_friends, _named("removedByJunjoUserId", "otherJunjoUserId")
    ),
    EventType.FRIEND_BLOCKED: PlayerRule(_block, _blocker_and_whom_it_changes),
    EventType.FRIEND_UNBLOCKED: PlayerRule(_block, _named("byJunjoUserId")),
}
