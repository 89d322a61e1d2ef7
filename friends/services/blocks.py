from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import transaction

from events.types import EventType
from friends.models import Block, FriendRequest, Friendship
from friends.queries.pairs import between, towards
from friends.queries.scope import Person, Scope
from friends.services.change import ERASURE, changing_players, emit, found, in_one_game, meeting
from friends.services.requests import about_request
from games.actors import Actor
from games.bans import check_acts_for_self
from groups.models import Group
from groups.services.client_limits import ClientLimit
from groups.services.locks import lock_all
from groups.services.revocation import groups_to_revoke_in, revoke_made_by
from junjo import clock
from junjo.errors import Invalid, NotFound

NOT_BLOCKED = "that player is not blocked"
BLOCKS = ClientLimit("blocksPerPlayer", 1000, "blocks made by a player")


def block_player(scope: Scope, user_id: str, target_id: str, *, actor: Actor) -> tuple[Block, bool]:
    """Says whether the block is new.

    It ends the pair's friendship and requests, with no event of their own, and the invitations between them.
    """
    if target_id == user_id:
        raise Invalid({"targetJunjoUserId": "must not be the player who blocks"})
    scope.require_blocks()
    check_acts_for_self(scope.game_id, actor, user_id)
    with _ending_invitations(scope, user_id, target_id, actor) as (person, target):
        ended = _about_to_end(person, target)
        between(Friendship, person, target).delete()
        between(FriendRequest, person, target).delete()
        if block := towards(Block, person, target).order_by("created_at", "id").first():
            return block, False
        BLOCKS.check_for(actor, Block.objects.filter(player_id__in=person.ids))
        player, other = in_one_game(scope, person, target)
        block = Block.objects.create(player=player, other=other, created_at=clock.now())
        record_block(block, EventType.FRIEND_BLOCKED, actor, **ended)
    return block, True


def _about_to_end(person: Person, target: Person) -> dict[str, Any]:
    """For the block's event, from which the blocked player's stream makes an ordinary ending."""
    if between(Friendship, person, target).exists():
        return {"endedFriendship": True}
    request = between(FriendRequest, person, target).select_related("player", "other").first()
    return {"endedRequest": about_request(request)} if request else {}


@contextmanager
def _ending_invitations(
    scope: Scope, user_id: str, target_id: str, actor: Actor
) -> Iterator[tuple[Person, Person]]:
    """As `meeting`. Groups are locked before players, so those that hold the invitations come first."""
    with transaction.atomic():
        group_ids = [
            *groups_to_revoke_in(scope.game_id, user_id, target_id),
            *groups_to_revoke_in(scope.game_id, target_id, user_id),
        ]
        lock_all(Group.objects.filter(id__in=group_ids))
        with meeting(scope, user_id, target_id, actor=actor) as (person, target):
            yield person, target
            for game_id in sorted(person.players.keys() & target.players.keys()):
                one, other = person.players[game_id], target.players[game_id]
                revoke_made_by(one, group_ids, target=other)
                revoke_made_by(other, group_ids, target=one)


def unblock_player(scope: Scope, user_id: str, other_id: str, *, actor: Actor) -> None:
    scope.require_blocks()
    check_acts_for_self(scope.game_id, actor, user_id)
    person, other = found(scope.find(user_id), NOT_BLOCKED), found(scope.find_other(other_id), NOT_BLOCKED)
    with changing_players(person, other):
        blocks = list(towards(Block, person, other).select_related("player", "other"))
        if not blocks:
            raise NotFound(NOT_BLOCKED)
        for block in blocks:
            record_block(block, EventType.FRIEND_UNBLOCKED, actor)
            block.delete()


def record_block(block: Block, event_type: EventType, actor: Actor = ERASURE, **ended: Any) -> None:
    pair = {"byJunjoUserId": block.player.user_id, "otherJunjoUserId": block.other.user_id}
    emit(block.game_id, event_type, actor=actor, **pair, **ended)
