"""The one way to write: in a transaction, under the locks of the players concerned.

Every rule is about a pair or a count of one player's rows, so whoever holds both people's locks sees all
that could contradict the change. No group's lock is needed, so these come last in the order of locks.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import transaction

from events.log import new_event, publish
from events.types import EventType
from events.wire import event_actor
from friends.queries.scope import Person, Scope
from games.actors import Actor
from games.models import Player
from games.players import PlayerLock, ensure_players
from junjo import clock
from junjo.errors import BadRequest, NotFound

# It ends the friendships, requests and blocks of an erased player.
ERASURE = Actor.system("erasure")


@contextmanager
def changing_players(*people: Person) -> Iterator[None]:
    """Read whatever the change depends on inside."""
    with transaction.atomic():
        _lock(*people)
        yield


@contextmanager
def meeting(
    scope: Scope, user_id: str, other_id: str, *, actor: Actor | None = None
) -> Iterator[tuple[Person, Person]]:
    """As `changing_players`, for two who are made players if they are new. An error unmakes them.

    A player's token makes no players, so it must name one who exists.
    """
    with transaction.atomic():
        visitor = scope.find_visitor(other_id)
        if actor and actor.is_client and not visitor and scope.player(other_id) is None:
            raise NotFound("user not found")
        # A network's players must all be locked in one order, so there that waits until they are known.
        lock = PlayerLock.NAMING if scope.is_network else PlayerLock.COUNTING
        players = ensure_players(
            scope.game_id, dict.fromkeys([user_id] if visitor else [user_id, other_id], lock)
        )
        person, other = scope.person_of(players[user_id]), visitor or scope.person_of(players[other_id])
        if scope.is_network:
            _lock(person, other)
        yield person, other


def in_one_game(scope: Scope, person: Person, other: Person) -> tuple[Player, Player]:
    """The players for a new row: the calling game's, or a sibling's for one who plays only there."""
    for game_id in (scope.game_id, *scope.game_ids):
        if game_id in person.players and game_id in other.players:
            return person.players[game_id], other.players[game_id]
    raise BadRequest("these two have no game in common; link one of them to the other's game first")


def found(person: Person | None, missing: str) -> Person:
    if person is None:
        raise NotFound(missing)
    return person


def emit(game_id: str, event_type: EventType, /, *, actor: Actor, **fields: Any) -> None:
    """Tell the game that owns the row, in its own ids."""
    fields["actor"] = event_actor(*actor.named)
    publish([new_event(event_type, fields, game_id=game_id, group_id=None, number=None, at=clock.now())])


def _lock(*people: Person) -> None:
    players = Player.objects.filter(id__in=[player_id for person in people for player_id in person.ids])
    list(players.select_for_update(no_key=True).order_by("user_id", "game_id").values_list("id"))
