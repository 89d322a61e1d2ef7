"""Which players are shown a message's events: those who may read it, unless they have blocked its author."""

from chat import shapes
from events.player_rules import PlayerRule, Wire
from events.types import EventType
from friends.queries.pairs import blockers_among
from groups.access.events import Readers, Views, event_fields, to_all

_CREATED = event_fields()
_DELETED = event_fields("messageId", "channel", "userId", "toUserId")


def _created(event: Wire, readers: Readers) -> Views:
    message = event["message"]
    return to_all(_entitled(message, readers), _CREATED.of(event) | {"message": shapes.MESSAGE.of(message)})


def _deleted(event: Wire, readers: Readers) -> Views:
    return to_all(_entitled(event, readers), _DELETED.of(event))


def _entitled(message: Wire, readers: Readers) -> frozenset[str]:
    channel, author = message["channel"], message["userId"]
    user_ids = readers.addressees if channel is None else _readers_of(channel, readers)
    if author is None or not user_ids:
        return user_ids
    if (key := ("blockers", author, user_ids)) not in readers.cache:
        readers.cache[key] = user_ids - blockers_among(readers.game_id, user_ids, of=author)
    return readers.cache[key]


def _readers_of(channel: str, readers: Readers) -> frozenset[str]:
    rule = (readers.crowd.policy.channels or {}).get(channel)
    if rule is None:
        return frozenset()
    return readers.members & readers.crowd.allowed(rule["read"]) if "read" in rule else readers.members


def _pair(message: Wire) -> list[str | None]:
    return [message["toUserId"], message["userId"]] if message["channel"] is None else []


RULES: dict[str, PlayerRule] = {
    EventType.MESSAGE_CREATED: PlayerRule(_created, lambda event: _pair(event["message"])),
    EventType.MESSAGE_DELETED: PlayerRule(_deleted, _pair),
}
