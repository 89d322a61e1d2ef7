"""Which of a game's players this worker serves, by the groups that they may be active in."""

from collections.abc import Collection, Sequence

from events.streams.games import FeedRow
from events.types import EventType
from groups.queries.stays import active_memberships
from player_stream.delivery import Delivery, Judge, parse


class Audience:
    """It only spares the database questions about groups in which nobody listens. The judge decides.

    So it may hold a player too many, but never one too few. Only one thread at a time may use it.
    """

    def __init__(self, game_id: str) -> None:
        self.game_id = game_id
        self._groups: dict[str, set[str]] = {}
        self._listeners: dict[str, set[str]] = {}

    def route(
        self, rows: Sequence[FeedRow], *, arrived: Collection[str], departed: Collection[str]
    ) -> list[Delivery]:
        """The rows are the feed's next. It can be called again if it fails."""
        for user_id in departed:
            for group_id in list(self._groups.get(user_id, ())):
                self._remove(user_id, group_id)
            self._groups.pop(user_id, None)
        if new := [user_id for user_id in arrived if user_id not in self._groups]:
            memberships = active_memberships(self.game_id, new)
            self._groups.update((user_id, set()) for user_id in new)
            for user_id, group_id in memberships:
                self._add(user_id, group_id)

        events = parse(rows)
        for event in events:
            if event.row.type == EventType.MEMBER_JOINED and event.body["userId"] in self._groups:
                self._add(event.body["userId"], event.body["groupId"])
        judge = Judge(self.game_id, events, self._groups, self._listeners)
        deliveries = list(judge.deliveries())
        # One who comes back does so by an event that is yet to be routed.
        for group_id in judge.crowds.keys() & {event.group_id for event in events if event.addressees}:
            crowd = judge.crowds[group_id]
            for user_id in self._listeners.get(group_id, set()) - crowd.active:
                self._remove(user_id, group_id)
        return deliveries

    def _add(self, user_id: str, group_id: str) -> None:
        self._groups[user_id].add(group_id)
        self._listeners.setdefault(group_id, set()).add(user_id)

    def _remove(self, user_id: str, group_id: str) -> None:
        self._groups[user_id].discard(group_id)
        self._listeners[group_id].discard(user_id)
        if not self._listeners[group_id]:
            del self._listeners[group_id]
