"""Changes of profiles and presence, and who is told of each: friends, and fellow members of small groups."""

from collections.abc import Collection, Container, Mapping, Sequence
from typing import Any, NamedTuple

from events.streams.feed import Feed, sse_frame
from friends.queries.circles import blocked_pairs, friend_pairs
from friends.queries.scope import Scope
from groups.queries.fellows import fellow_pairs
from junjo import clock
from junjo.db.prepared import Param, Prepared, prepared
from players import access
from players.models import ProfileChange, ProfileChangeCounter, ProfileChangeType
from players.queries.profiles import find_profiles
from players.services.profile_changes import FEED_NAME
from players.wire import profile_wire

# In a larger group, each player who came or went would cost more frames than anyone reads.
MAX_GROUP_SIZE = 500

_LAST = Prepared(ProfileChangeCounter.objects.filter(game_id=Param("game")).values_list("last_number"))


class ChangeRow(NamedTuple):
    number: int
    type: str
    user_id: str
    game_id: str


class UnstoredFrame(NamedTuple):
    to_user_id: str
    type: str
    about_user_id: str
    frame: bytes


def last_profile_change(game_id: str) -> int:
    return _LAST.value(game=game_id) or 0


def change_id(game_id: str, number: int) -> str:
    return f"{game_id}/{number}"


@prepared
def _next_changes(limit: int) -> Any:
    changes = ProfileChange.objects.filter(game_id=Param("game"), number__gt=Param("after"))
    return changes.order_by("number").values_list("number", "type", "profile__user_id")[:limit]


class ProfileChanges(Feed):
    """A topic is a game's id. Its one subscriber in each worker is the game's router."""

    name = FEED_NAME

    def read(self, topic: str, after: int, limit: int) -> Sequence[ChangeRow]:
        return [ChangeRow._make((*row, topic)) for row in _next_changes(limit).rows(game=topic, after=after)]

    def refusals(self, credentials: Collection[Any]) -> Mapping[Any, bytes]:
        return {}

    def id_of(self, row: ChangeRow) -> str:
        return change_id(row.game_id, row.number)

    def lost(self, row_ids: Collection[str]) -> Collection[str]:
        """A later change replaces a row, so only a counter that has gone back shows a restore."""
        places = {row_id: row_id.split("/") for row_id in row_ids}
        return [one for one, (game, number) in places.items() if last_profile_change(game) < int(number)]

    def frame(self, row: ChangeRow, variant: Any) -> bytes:
        """A change looks different to each reader; see `frames_for`."""
        return b""


PROFILE_CHANGES = ProfileChanges()


def frames_for(game_id: str, changes: Sequence[ChangeRow], listening: Container[str]) -> list[UnstoredFrame]:
    """They tell of each profile as it is now, and no more than a read of it would."""
    scope, user_ids = Scope(game_id), {change.user_id for change in changes}
    circles: dict[str, list[str]] = {user_id: [] for user_id in user_ids}
    for user_id, other in friend_pairs(scope, user_ids) | fellow_pairs(game_id, user_ids, MAX_GROUP_SIZE):
        if other in listening and other != user_id:
            circles[user_id].append(other)
    watched = [user_id for user_id, circle in circles.items() if circle or user_id in listening]
    if not watched:
        return []
    blocks, profiles = blocked_pairs(scope, watched), find_profiles(game_id, watched)
    frames = []
    for _, change_type, user_id, _ in (change for change in changes if change.user_id in profiles):
        profile = access.PROFILE.of(profile_wire(profiles[user_id]))
        blocked = [other for other in circles[user_id] if (user_id, other) in blocks]
        others = [other for other in circles[user_id] if (user_id, other) not in blocks]
        if change_type == ProfileChangeType.PRESENCE:
            told = [(others, {"userId": user_id, "online": profile["online"]})]
        else:
            hidden = profile | access.ACROSS_A_BLOCK
            told = [([user_id, *others], {"profile": profile}), (blocked, {"profile": hidden})]
        for readers, fields in told:
            frame = _frame(game_id, change_type, fields)
            frames += [UnstoredFrame(reader, change_type, user_id, frame) for reader in readers]
    return frames


def _frame(game_id: str, event_type: str, fields: Mapping[str, Any]) -> bytes:
    head = {"type": event_type, "gameId": game_id, "occurredAt": clock.iso(clock.now()), "actor": None}
    return sse_frame(event_type, head | dict(fields))
