"""What a player reports, with the evidence as it is at that moment."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from chat.models import Message
from chat.queries.lookups import access_reportable_message, messages_with_text
from chat.queries.messages import MAX_SEARCHED
from games.actors import Actor
from games.models import Player
from games.viewer import Viewer
from groups.access.lookups import access_group
from groups.wire import group_wire
from junjo.errors import NotFound
from moderation.models import TargetType
from players.queries.profiles import find_profiles
from players.wire import profile_wire, wire_of_columns

EARLIER_MESSAGES = 10
_OF_A_PROFILE = ("displayName", "avatar", "status", "properties")
_OF_A_GROUP = ("id", "kind", "name", "properties")


class Target(NamedTuple):
    type: TargetType
    id: str
    accused_user_id: str | None = None
    group_id: str | None = None
    snapshot: dict[str, Any] | None = None
    # Oldest first, so that the reported one is the last.
    messages: Sequence[Message] = ()


def message_target(game_id: str, message_id: str, actor: Actor) -> Target:
    message = access_reportable_message(game_id, message_id, actor)
    earlier = messages_with_text().filter(
        thread_id=message.thread_id, number__range=(message.number - MAX_SEARCHED, message.number - 1)
    )
    messages = [*list(earlier.order_by("-number")[:EARLIER_MESSAGES])[::-1], message]
    return Target(TargetType.MESSAGE, message.id, message.user_id, message.group_id, messages=messages)


def user_target(game_id: str, user_id: str, actor: Actor) -> Target:
    player = Player.objects.filter(game_id=game_id, user_id=user_id).first()
    if player is None:
        raise NotFound("user not found")
    profile = find_profiles(game_id, [user_id]).get(user_id)
    wire: Any = profile_wire(profile) if profile else wire_of_columns(user_id)
    return Target(TargetType.USER, player.id, user_id, snapshot={name: wire[name] for name in _OF_A_PROFILE})


def group_target(game_id: str, group_id: str, actor: Actor) -> Target:
    user_id = str(actor.user_id)
    viewer = (
        Viewer.player(game_id, user_id) if actor.is_client else Viewer.server(game_id).looking_for(user_id)
    )
    wire = group_wire(access_group(viewer, group_id))
    snapshot = {name: wire.get(name, {}) for name in _OF_A_GROUP}
    return Target(TargetType.GROUP, group_id, group_id=group_id, snapshot=snapshot)
