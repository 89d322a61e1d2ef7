"""The one way to write to profiles and presence. Neither is audited, nor stored as an event."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from django.db import transaction

from events.streams.wakeups import announce
from games.models import Player
from junjo.db.prepared import Param, Prepared
from junjo.db.saving import insert, save_fields
from players.models import Profile, ProfileChange, ProfileChangeCounter, ProfileChangeType

FEED_NAME = "profiles"

_COUNTER = Prepared(ProfileChangeCounter.objects.filter(game_id=Param("game")), lock="NO KEY UPDATE")


class ProfileChanges:
    def __init__(self, counter: ProfileChangeCounter) -> None:
        self._counter = counter

    def announce(self, change_type: ProfileChangeType, player_ids: Collection[str]) -> None:
        """Have every worker tell its streams."""
        if not player_ids:
            return
        game_id, last = self._counter.game_id, self._counter.last_number
        ProfileChange.objects.bulk_create(
            [
                ProfileChange(profile_id=player_id, type=change_type.value, game_id=game_id, number=number)
                for number, player_id in enumerate(player_ids, last + 1)
            ],
            update_conflicts=True,
            unique_fields=["profile", "type"],
            update_fields=["number"],
        )
        save_fields(self._counter, last_number=last + len(player_ids))
        announce(FEED_NAME, game_id)


@contextmanager
def changing_profiles(game_id: str) -> Iterator[ProfileChanges]:
    """Its lock comes last of all, so find or make any player beforehand. Read the profiles inside."""
    with transaction.atomic():
        while (counter := _COUNTER.first(game=game_id)) is None:
            insert(ProfileChangeCounter(game_id=game_id), ignore_conflicts=True)
        yield ProfileChanges(counter)


def ensure_profile(player: Player) -> None:
    """Call it with the player locked, so that an erasure cannot leave their id behind."""
    insert(Profile(player=player, game_id=player.game_id, user_id=player.user_id), ignore_conflicts=True)
