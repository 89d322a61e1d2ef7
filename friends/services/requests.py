"""Asking to be friends, and the three ways in which a request ends."""

from collections.abc import Iterator
from contextlib import contextmanager

from events.types import EventType
from friends.models import Block, FriendRequest, Friendship
from friends.queries.pairs import between, friendships_of, pair_state, requests_of
from friends.queries.scope import Person, Scope
from friends.services.change import ERASURE, changing_players, emit, in_one_game, meeting
from games.actors import Actor
from games.bans import check_acts_for_self
from games.models import Player
from junjo import clock
from junjo.db.fields import new_id
from junjo.errors import BadRequest, Invalid, NotFound


def send_request(scope: Scope, user_id: str, target_id: str, *, actor: Actor) -> FriendRequest | Friendship:
    """Where the game requires no requests, this makes the friendship and returns the sender's side."""
    if target_id == user_id:
        raise Invalid({"targetJunjoUserId": "must not be the sender"})
    scope.require_friends()
    check_acts_for_self(scope.game_id, actor, user_id)
    with meeting(scope, user_id, target_id, actor=actor) as (sender, target):
        match pair_state(sender, target).state:
            case "blocked_by_me" | "blocked_by_them":
                raise NotFound("user not found")  # A blocked player is not told so.
            case "friends":
                raise BadRequest("these players are already friends")
            case "request_outgoing":
                raise BadRequest("a request to this player is already pending")
            case "request_incoming":
                raise BadRequest("a request from this player is already pending; accept it instead")
        player, other = in_one_game(scope, sender, target)
        _check_room(scope, sender, "the sender")
        if not scope.config.friends_requests_required:
            _check_room(scope, target, "the target")
            return _befriend(player, other, new_id(), actor)
        if requests_of(scope, sender, "out").count() >= (most := scope.config.friends_max_pending_requests):
            raise BadRequest(f"the sender has reached the game's cap of {most} pending requests")
        request = FriendRequest.objects.create(player=player, other=other, created_at=clock.now())
        record_request(request, EventType.FRIEND_REQUEST_SENT, actor)
    return request


def accept_request(scope: Scope, request_id: str, *, actor: Actor) -> Friendship:
    """Returns the sender's side, which keeps the request's id."""
    with _pending(scope, request_id) as (request, sender, target):
        check_acts_for_self(scope.game_id, actor, target.user_id_in(scope.game_id))
        # Linking players can bring a block or a friendship from another game.
        if between(Block, sender, target).exists() or between(Friendship, sender, target).exists():
            raise NotFound("friend request not found")
        _check_room(scope, target, "the accepting player")
        _check_room(scope, sender, "the sender")
        between(FriendRequest, sender, target).delete()
        return _befriend(request.player, request.other, request.id, actor)


def decline_request(scope: Scope, request_id: str, *, actor: Actor) -> None:
    with _pending(scope, request_id) as (_, sender, target):
        check_acts_for_self(scope.game_id, actor, target.user_id_in(scope.game_id))
        _drop_requests(sender, target, EventType.FRIEND_REQUEST_DECLINED, actor)


def cancel_request(scope: Scope, request_id: str, *, actor: Actor) -> None:
    with _pending(scope, request_id) as (_, sender, target):
        check_acts_for_self(scope.game_id, actor, sender.user_id_in(scope.game_id))
        _drop_requests(sender, target, EventType.FRIEND_REQUEST_CANCELLED, actor)


@contextmanager
def _pending(scope: Scope, request_id: str) -> Iterator[tuple[FriendRequest, Person, Person]]:
    scope.require_friends()
    pending = FriendRequest.objects.filter(id=request_id, player__game_id__in=scope.game_ids)
    if (request := pending.select_related("player", "other").first()) is None:
        raise NotFound("friend request not found")
    sender, target = scope.person_of(request.player), scope.person_of(request.other)
    with changing_players(sender, target):
        if not pending.exists():
            raise NotFound("friend request not found")
        yield request, sender, target


def _drop_requests(sender: Person, target: Person, event_type: EventType, actor: Actor) -> None:
    """In a network, the one that is shown may stand for several."""
    requests = between(FriendRequest, sender, target)
    for request in requests.select_related("player", "other"):
        record_request(request, event_type, actor)
    requests.delete()


def _check_room(scope: Scope, person: Person, who: str) -> None:
    if friendships_of(scope, person).count() >= (most := scope.config.friends_max_friends):
        raise BadRequest(f"{who} has reached the game's cap of {most} friends")


def _befriend(sender: Player, target: Player, senders_side_id: str, actor: Actor) -> Friendship:
    now = clock.now()
    senders_side, _ = Friendship.objects.bulk_create(
        [
            Friendship(id=senders_side_id, player=sender, other=target, created_at=now),
            Friendship(player=target, other=sender, created_at=now),
        ]
    )
    emit(
        sender.game_id,
        EventType.FRIEND_REQUEST_ACCEPTED,
        actor=actor,
        relationshipId=senders_side_id,
        actorJunjoUserId=sender.user_id,
        targetJunjoUserId=target.user_id,
        respondedAt=clock.iso(now),
    )
    return senders_side


def record_request(request: FriendRequest, event_type: EventType, actor: Actor = ERASURE) -> None:
    emit(request.game_id, event_type, actor=actor, **about_request(request))


def about_request(request: FriendRequest) -> dict[str, str]:
    return {
        "requestId": request.id,
        "actorJunjoUserId": request.player.user_id,
        "targetJunjoUserId": request.other.user_id,
    }
