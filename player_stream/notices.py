"""Notices: what a game's server says to one player, or to a group. They are events, and nothing more."""

from typing import Any

from audit.changes import changing_game
from events.player_rules import PlayerRule, Wire
from events.types import EventType
from games.actors import Actor
from groups.access.events import Readers, Views, event_fields, to_all
from groups.models import Group
from groups.services.change import changing, check_not_acting

_NOTICE = event_fields("userId", "code", "data")


def notify_player(
    game_id: str, user_id: str, *, code: str, data: dict[str, Any] | None = None, actor: Actor
) -> Wire:
    """Returns the event. The player is made if need be, so that their inbox is there when they first come."""
    check_not_acting(actor)
    with changing_game(game_id, actor) as change:
        change.player(user_id)
        return change.emit(EventType.NOTICE, userId=user_id, code=code, data=data)


def notify_group(group: Group, *, code: str, data: dict[str, Any] | None = None, actor: Actor) -> Wire:
    """Returns the event, which reaches those who are active now."""
    with changing(group, actor) as change:
        return change.emit(EventType.NOTICE, code=code, data=data)


def _views(event: Wire, readers: Readers) -> Views:
    return to_all(readers.members | readers.addressees, _NOTICE.of(event))


NOTICE_RULE = PlayerRule(_views, lambda event: [event.get("userId")], is_to_group=True)
