"""Judging what players are shown of some events. Live frames, replays and pages all come from here.

The events are read first, and memberships and rights after them. So whoever is found active in a group had
not been kicked when the last of those events committed.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import orjson

from audit.entries.wire import shown_actor
from events.player_rules import PLAYER_RULES, PlayerRule, Wire, addressees_of
from events.streams.feed import sse_frame
from events.streams.games import FeedRow, cursor_after
from events.types import EVERY_TYPE
from games.viewer import Viewer
from groups.access.crowds import Crowd
from groups.access.events import Readers


class Shown(NamedTuple):
    """One view of one event. All who are shown the same share it."""

    place: int
    cursor: str
    type: str
    json: bytes
    frame: bytes


class Delivery(NamedTuple):
    user_id: str
    shown: Shown
    is_addressed: bool


class Wanted(NamedTuple):
    """What a request has narrowed its player's events to."""

    types: frozenset[str] = frozenset()
    addressed_only: bool = False

    def has_type(self, event_type: str) -> bool:
        return not self.types or event_type in self.types or EVERY_TYPE in self.types

    def includes(self, delivery: Delivery) -> bool:
        return self.has_type(delivery.shown.type) and (delivery.is_addressed or not self.addressed_only)


class ParsedEvent(NamedTuple):
    row: FeedRow
    body: Wire
    rule: PlayerRule
    addressees: list[str]

    @property
    def group_id(self) -> str | None:
        return self.body.get("groupId")


def parse(rows: Sequence[FeedRow]) -> list[ParsedEvent]:
    """Less those that no player is ever shown."""
    ruled = ((row, orjson.loads(row.json)) for row in rows if row.type in PLAYER_RULES)
    return [ParsedEvent(row, body, PLAYER_RULES[row.type], addressees_of(body)) for row, body in ruled]


class Judge:
    """For one page of events. `listeners` has, by group, those of `user_ids` who may be its members."""

    def __init__(
        self,
        game_id: str,
        events: Sequence[ParsedEvent],
        user_ids: Collection[str],
        listeners: Mapping[str, Collection[str]],
    ) -> None:
        self.game_id, self.events, self.user_ids = game_id, events, user_ids
        asked: dict[str, set[str]] = {}
        for event in events:
            if event.group_id:
                if event.group_id not in asked:
                    asked[event.group_id] = set(listeners.get(event.group_id, ()))
                asked[event.group_id].update(one for one in event.addressees if one in user_ids)
        self.crowds = {group_id: Crowd(game_id, group_id, some) for group_id, some in asked.items() if some}
        self._any_player = Viewer.player(game_id, "")
        self._cache: dict[Any, Any] = {}

    def deliveries(self) -> Iterator[Delivery]:
        """In the order of the events."""
        for event in self.events:
            readers = self._readers_of(event)
            if readers is None or not (readers.members or readers.addressees):
                continue
            views, encoded = event.rule.views(event.body, readers), _Encodings(event.row, self._any_player)
            for user_id, view in views.items():
                is_addressee = user_id in readers.addressees
                if is_addressee or user_id in readers.members:
                    yield Delivery(user_id, encoded.of(view), is_addressee or event.rule.is_to_group)

    def _readers_of(self, event: ParsedEvent) -> Readers | None:
        addressees = frozenset(one for one in event.addressees if one in self.user_ids)
        if event.group_id is None:
            everyone = frozenset(self.user_ids if event.rule.is_to_game else ())
            return Readers(self.game_id, everyone, addressees, None, self._cache)
        crowd = self.crowds.get(event.group_id)
        if (
            crowd is None
            or crowd.policy.clients is None
            or (crowd.is_deleted and not event.rule.outlives_group)
        ):
            return None
        moment = event.row.number, event.body["occurredAt"]
        since = {user_id for user_id, stay in crowd.stays.items() if stay.includes(*moment)}
        # Going out of a group takes with it all that was addressed to them there before.
        left_since = crowd.stays.keys() - crowd.active - since
        members = crowd.active & since if event.rule.is_to_group or not crowd.is_deleted else frozenset()
        return Readers(self.game_id, members, addressees - left_since, crowd, self._cache)


class _Encodings:
    """Each distinct view of an event is encoded once."""

    def __init__(self, row: FeedRow, viewer: Viewer) -> None:
        self._row, self._viewer = row, viewer
        self._cursor = cursor_after(viewer.game_id, row)
        self._by_identity: dict[int, Shown] = {}
        self._by_json: dict[bytes, Shown] = {}

    def of(self, view: Wire) -> Shown:
        if id(view) not in self._by_identity:
            json = orjson.dumps(view | {"actor": shown_actor(self._viewer, view.get("actor"))})
            if json not in self._by_json:
                frame = sse_frame(view["type"], orjson.Fragment(json), self._cursor)
                self._by_json[json] = Shown(self._row.number, self._cursor, view["type"], json, frame)
            self._by_identity[id(view)] = self._by_json[json]
        return self._by_identity[id(view)]
