"""Direct messages: who can be reached, and a player's list of conversations."""

from typing import Any
from uuid import UUID

from django.db.models import OuterRef, Subquery

from chat.models import Conversation, DirectMessages, Message
from chat.queries.config import get_chat_settings
from chat.queries.unread import unread_counts
from chat.wire import ConversationWire, message_wire
from friends.queries.pairs import pair_state, players_blocked_by
from friends.queries.scope import Person, Scope
from games.models import Player
from groups.models import Member
from groups.queries.fellows import in_groups_with_clients
from junjo.errors import Invalid
from junjo.http.paging import NOT_IN_LIST, Page


def is_reachable(scope: Scope, sender: Person, recipient: Person, *, by_client: bool) -> bool:
    allowed, state = get_chat_settings(scope.game_id).direct_messages, pair_state(sender, recipient).state
    if allowed == DirectMessages.OFF or state in ("blocked_by_me", "blocked_by_them"):
        return False
    if allowed == DirectMessages.ANYONE or (state == "friends" and scope.config.friends_enabled):
        return True
    if allowed != DirectMessages.FRIENDS_AND_MEMBERS:
        return False
    members = Member.objects.active().in_live_groups(scope.game_id)
    # A group that does not exist for tokens must not show through the answer.
    own = (in_groups_with_clients(members) if by_client else members).filter(player__in=sender.ids)
    return members.filter(player__in=recipient.ids, group__in=own.values("group")).exists()


def conversation_page(player: Player, *, limit: int, cursor: str | None) -> Page[ConversationWire]:
    """One with a player whom they have blocked is left out, and so is one with no message left to show."""
    latest = Message.objects.shown().filter(thread=OuterRef("thread")).order_by("-number").values("id")
    sides: Any = Conversation.objects.filter(player=player).annotate(shown_id=Subquery(latest[:1]))
    sides = sides.filter(shown_id__isnull=False).exclude(
        other__in=players_blocked_by(player.game_id, player.user_id)
    )
    if cursor is not None:
        _check_is_an_id(cursor)
        sides = sides.filter(last_message_id__lt=cursor)
    found = list(sides.select_related("other").order_by("-last_message_id")[: limit + 1])
    shown = found[:limit]
    messages = Message.objects.shown().in_bulk([side.shown_id for side in shown])
    unread = unread_counts(
        [side.thread_id for side in shown],
        game_id=player.game_id,
        user_id=player.user_id,
        player_id=player.id,
    )
    return {
        "items": [
            {
                "otherUserId": side.other.user_id,
                "lastMessage": message_wire(messages[side.shown_id]),
                "unread": unread[side.thread_id],
            }
            for side in shown
            if side.shown_id in messages
        ],
        "nextCursor": shown[-1].last_message_id if len(found) > limit else None,
    }


def _check_is_an_id(cursor: str) -> None:
    """Its message may have expired, and it is a position all the same."""
    try:
        UUID(cursor)
    except ValueError:
        raise Invalid({"cursor": NOT_IN_LIST}) from None
