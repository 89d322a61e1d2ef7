"""A person's friends, requests and blocks.

Within one game the services keep the rows consistent. Linking can bring together rows that are not, so
here a pair is shown once, by its oldest row; a block hides a friendship, and either hides a request.
"""

from collections.abc import Collection
from datetime import datetime
from typing import Any, Literal, NamedTuple, TypeVar

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery

from friends.models import Block, FriendRequest, Friendship, FriendsScope, GameConfig, Pair
from friends.queries.scope import Person, Scope
from games.models import Player
from junjo.db.json_lists import JsonTexts, as_json_list
from junjo.db.prepared import Param, prepared

P = TypeVar("P", bound=Pair)
State = Literal["blocked_by_me", "blocked_by_them", "friends", "request_outgoing", "request_incoming", "none"]

_SAME_WAY = Q(
    player__junjo_user_id=OuterRef("player__junjo_user_id"),
    other__junjo_user_id=OuterRef("other__junjo_user_id"),
)
_EITHER_WAY = _SAME_WAY | Q(
    player__junjo_user_id=OuterRef("other__junjo_user_id"),
    other__junjo_user_id=OuterRef("player__junjo_user_id"),
)
_OLDER = Q(created_at__lt=OuterRef("created_at")) | Q(
    created_at=OuterRef("created_at"), id__lt=OuterRef("id")
)


class PairState(NamedTuple):
    state: State
    since: datetime | None


def towards(model: type[P], person: Person, other: Person) -> QuerySet[P]:
    return model._default_manager.filter(player_id__in=person.ids, other_id__in=other.ids)


def between(model: type[P], person: Person, other: Person) -> QuerySet[P]:
    return towards(model, person, other) | towards(model, other, person)


def pair_state(person: Person | None, other: Person | None) -> PairState:
    if person and other:
        strongest_first: list[tuple[type[Pair], State, State]] = [
            (Block, "blocked_by_me", "blocked_by_them"),
            (Friendship, "friends", "friends"),
            (FriendRequest, "request_outgoing", "request_incoming"),
        ]
        for model, mine, theirs in strongest_first:
            rows = list(between(model, person, other).order_by("created_at", "id"))
            if model is Block:
                rows.sort(key=lambda row: row.player_id not in person.ids)
            if rows:
                return PairState(mine if rows[0].player_id in person.ids else theirs, rows[0].created_at)
    return PairState("none", None)


def friendships_of(scope: Scope, person: Person) -> QuerySet[Friendship]:
    rows = Friendship.objects.filter(player_id__in=person.ids)
    if person.plays_several:
        return rows.filter(~is_blocked(scope), ~_pair_has(Friendship, scope, _SAME_WAY & _OLDER))
    return rows


def tagged_friendships_of(scope: Scope, person: Person, tag_id: str) -> QuerySet[Friendship]:
    """Tags are never shared, so these are all the calling game's."""
    rows = Friendship.objects.filter(player=person.players[scope.game_id], taggings__tag_id=tag_id)
    return rows.filter(~is_blocked(scope)) if person.plays_several else rows


def requests_of(scope: Scope, person: Person, direction: str = "both") -> QuerySet[FriendRequest]:
    sent, received = Q(player_id__in=person.ids), Q(other_id__in=person.ids)
    rows = FriendRequest.objects.filter({"out": sent, "in": received, "both": sent | received}[direction])
    if person.plays_several:
        return rows.filter(
            ~is_blocked(scope),
            ~_pair_has(Friendship, scope, _SAME_WAY),
            ~_pair_has(FriendRequest, scope, _EITHER_WAY & _OLDER),
        )
    return rows


def blocks_of(scope: Scope, person: Person) -> QuerySet[Block]:
    rows = Block.objects.filter(player_id__in=person.ids)
    return rows.filter(~_pair_has(Block, scope, _SAME_WAY & _OLDER)) if person.plays_several else rows


def players_blocked_by(game_id: Any, user_id: Any) -> QuerySet[Any]:
    """The row ids of the players whom this one has blocked, anywhere in the scope.

    It is one subquery, which finds the scope by itself, so that it can stand in a prepared statement.
    """
    blockers = Player.objects.filter(_is_in_scope(game_id), _is_person(game_id, user_id))
    blocked = Block.objects.filter(player__in=blockers)
    return Player.objects.filter(junjo_user_id__in=blocked.values("other__junjo_user_id")).values("id")


def blockers_among(game_id: str, user_ids: Collection[str], *, of: str) -> set[str]:
    """Those of these players who have blocked that one, anywhere in the scope."""
    return {row[0] for row in _blockers().rows(game=game_id, user=of, users=as_json_list(user_ids))}


@prepared
def _blockers() -> QuerySet[Any]:
    game_id = Param("game")
    blocked = Player.objects.filter(_is_person(game_id, Param("user")))
    blocks = Block.objects.filter(_is_in_scope(game_id, "player__"), other__in=blocked)
    blockers = Player.objects.filter(junjo_user_id__in=blocks.values("player__junjo_user_id"))
    return blockers.filter(game_id=game_id, user_id__in=JsonTexts(Param("users"))).values_list("user_id")


def _is_person(game_id: Any, user_id: Any) -> Q:
    """A condition on players: it is this one, in any game."""
    person = Player.objects.filter(game_id=game_id, user_id=user_id).values("junjo_user_id")
    return Q(junjo_user_id=Subquery(person))


def _is_in_scope(game_id: Any, player: str = "") -> Q:
    in_network = GameConfig.objects.filter(friends_scope=FriendsScope.NETWORK, game__deleted_at=None)
    siblings = in_network.filter(network_id__in=in_network.filter(game_id=game_id).values("network_id"))
    return Q(**{f"{player}game_id": game_id}) | Q(**{f"{player}game_id__in": siblings.values("game_id")})


def is_blocked(scope: Scope) -> Exists:
    """A condition on rows of pairs: either has blocked the other, anywhere in the scope."""
    return _pair_has(Block, scope, _EITHER_WAY)


def _pair_has(model: type[Pair], scope: Scope, condition: Q) -> Exists:
    return Exists(model._default_manager.filter(condition, player__game_id__in=scope.game_ids))
