"""A player's tags. They never leave the calling game, and have no events."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypedDict, Unpack

from django.db import transaction

from friends.models import Friendship, FriendTag, Tagging
from friends.queries.pairs import towards
from friends.queries.scope import Person, Scope
from friends.services.change import changing_players, found
from friends.services.friendships import NOT_FRIENDS
from games.actors import Actor
from games.bans import check_acts_for_self
from games.models import Player
from games.players import PlayerLock, ensure_player
from junjo import clock
from junjo.db.saving import save_fields
from junjo.errors import BadRequest, Invalid, NotFound
from junjo.names.validation import check_chosen_name


class TagChanges(TypedDict, total=False):
    name: str
    color: str | None


def create_tag(scope: Scope, user_id: str, *, name: str, color: str | None = None, actor: Actor) -> FriendTag:
    scope.require_tags()
    check_acts_for_self(scope.game_id, actor, user_id)
    with transaction.atomic():
        owner = ensure_player(scope.game_id, user_id, PlayerLock.COUNTING)
        if FriendTag.objects.filter(player=owner).count() >= (most := scope.config.friends_tags_max_per_user):
            raise BadRequest(f"this player has reached the game's cap of {most} tags")
        _check_name(owner, name, actor)
        return FriendTag.objects.create(player=owner, name=name, color=color, created_at=clock.now())


def update_tag(scope: Scope, tag_id: str, *, actor: Actor, **changes: Unpack[TagChanges]) -> FriendTag:
    with _changing_tag(scope, tag_id, actor) as tag:
        if changes.get("name", tag.name) != tag.name:
            _check_name(tag.player, changes["name"], actor)
        save_fields(tag, **changes)
    return tag


def delete_tag(scope: Scope, tag_id: str, *, actor: Actor) -> None:
    with _changing_tag(scope, tag_id, actor) as tag:
        tag.delete()


def set_tags(scope: Scope, user_id: str, other_id: str, *, tag_ids: list[str], actor: Actor) -> list[str]:
    """Replace the tags on a friend. Returns their ids as given, less any repeats."""
    scope.require_tags()
    check_acts_for_self(scope.game_id, actor, user_id)
    person, friend = found(scope.find(user_id), NOT_FRIENDS), found(scope.find(other_id), NOT_FRIENDS)
    owner, wanted = person.players[scope.game_id], list(dict.fromkeys(tag_ids))
    with changing_players(person, friend):
        if (side := towards(Friendship, person, friend).filter(player=owner).first()) is None:
            raise NotFound("these players have no friendship that was made in this game")
        owned = set(FriendTag.objects.filter(player=owner).values_list("id", flat=True))
        for index, tag_id in enumerate(tag_ids):
            if tag_id not in owned:
                raise Invalid({f"tagIds[{index}]": "is not one of this player's tags"})
        side.taggings.all().delete()
        Tagging.objects.bulk_create(Tagging(friendship=side, tag_id=tag_id) for tag_id in wanted)
    return wanted


@contextmanager
def _changing_tag(scope: Scope, tag_id: str, actor: Actor) -> Iterator[FriendTag]:
    scope.require_tags()
    owner = _get_tag(scope, tag_id).player
    check_acts_for_self(scope.game_id, actor, owner.user_id)
    with changing_players(Person({owner.game_id: owner})):
        yield _get_tag(scope, tag_id)


def _get_tag(scope: Scope, tag_id: str) -> FriendTag:
    tag = FriendTag.objects.select_related("player").filter(id=tag_id, player__game_id=scope.game_id).first()
    if tag is None:
        raise NotFound("tag not found")
    return tag


def _check_name(owner: Player, name: str, actor: Actor) -> None:
    check_chosen_name(name, by_player=actor.is_acting)
    if FriendTag.objects.filter(player=owner, name=name).exists():
        raise Invalid({"name": "is the name of another of this player's tags"})
