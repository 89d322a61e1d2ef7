from events.types import EventType
from friends.models import Friendship
from friends.queries.pairs import between, pair_state, towards
from friends.queries.scope import Scope
from friends.services.change import ERASURE, changing_players, emit, found
from games.actors import Actor
from games.bans import check_acts_for_self
from junjo.errors import NotFound

NOT_FRIENDS = "these players are not friends"


def unfriend(scope: Scope, user_id: str, other_id: str, *, actor: Actor) -> None:
    """Remove both sides and their tags, in every game of the scope that has them."""
    scope.require_friends()
    check_acts_for_self(scope.game_id, actor, user_id)
    person, other = found(scope.find(user_id), NOT_FRIENDS), found(scope.find_other(other_id), NOT_FRIENDS)
    with changing_players(person, other):
        if pair_state(person, other).state != "friends":
            raise NotFound(NOT_FRIENDS)
        for side in towards(Friendship, person, other).select_related("player", "other"):
            record_removal(side, actor)
        between(Friendship, person, other).delete()


def record_removal(side: Friendship, actor: Actor = ERASURE) -> None:
    """`side` is that of the player who ends it."""
    emit(
        side.game_id,
        EventType.FRIEND_REMOVED,
        actor=actor,
        removedByJunjoUserId=side.player.user_id,
        otherJunjoUserId=side.other.user_id,
    )
