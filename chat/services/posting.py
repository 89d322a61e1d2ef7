"""Posting a message.

A post never locks its group. It locks its author, as a block, a game-wide mute and erasure do; then their
membership, as a kick and an override do; and last its thread. So it comes wholly before or after each.
"""

from collections.abc import Iterator
from typing import Any

from django.db import connection, transaction

from chat.models import Conversation, Message, Thread
from chat.queries.authors import RATE_WINDOW, Author, read_author, time_of_latest
from chat.queries.channels import ChannelAccess
from chat.queries.conversations import is_reachable
from chat.services.announcing import announce_created
from events.webhooks.queue import listening_endpoints
from friends.queries.scope import Scope
from friends.services.change import meeting
from games.actors import Actor
from games.bans import BANNED_FROM_GAME, check_acts_for_self
from games.texts import check_texts
from junjo import clock
from junjo.db.prepared import run, submit
from junjo.db.saving import insert
from junjo.errors import Banned, DenialReason, Invalid, PlayerDenied, RateLimited

_LOCK_AUTHOR = """
    SELECT 1 FROM games_player player JOIN groups_member member ON member.player_id = player.id
    WHERE member.group_id = %s AND member.user_id = %s AND player.game_id = %s
    FOR NO KEY UPDATE OF player FOR SHARE OF member
"""
_NEXT_NUMBER = """
    INSERT INTO chat_thread (id, game_id, group_id, last_number) VALUES (%s, %s, %s, 1)
    ON CONFLICT (id) DO UPDATE SET last_number = chat_thread.last_number + 1 RETURNING last_number
"""


def post_to_channel(
    game_id: str, group_id: str, channel: str, *, text: str, data: dict[str, Any] | None = None, actor: Actor
) -> Message:
    """The author is the player whom the actor acts as. The server's own message is held to no rule."""
    user_id = actor.user_id if actor.is_acting else None
    with transaction.atomic():
        if user_id is not None and connection.vendor == "postgresql":
            submit(_LOCK_AUTHOR, [group_id, user_id, game_id])
        access = ChannelAccess(game_id, group_id, user_id, is_client=actor.is_client)
        author = None if user_id is None else _unbanned_author(game_id, user_id)
        message = Message(
            thread_id=access.thread_id(channel, writing=True),
            author_id=access.player_id,
            game_id=game_id,
            group_id=group_id,
            channel=channel,
            user_id=user_id,
            text=text,
            data=data,
        )
        _append(message, author, actor)
    return message


def send_direct_message(
    game_id: str,
    user_id: str,
    to_user_id: str,
    *,
    text: str,
    data: dict[str, Any] | None = None,
    actor: Actor,
) -> Message:
    """It is the player's whoever sends it, so the server's requests are held to the same rules."""
    if to_user_id == user_id:
        raise Invalid({"otherUserId": "must not be the player who sends the message"})
    scope = Scope(game_id)
    check_acts_for_self(game_id, actor, user_id)
    with meeting(scope, user_id, to_user_id, actor=actor) as (sender, recipient):
        author, player = _unbanned_author(game_id, user_id), sender.players.get(game_id)
        other = recipient.players.get(game_id)
        if (
            player is None
            or other is None
            or not is_reachable(scope, sender, recipient, by_client=actor.is_client)
        ):
            raise PlayerDenied(DenialReason.NOT_REACHABLE, "this player cannot be sent a direct message")
        message = Message(
            thread_id=Thread.id_of_pair(player, other),
            author=player,
            game_id=game_id,
            user_id=user_id,
            to_user_id=to_user_id,
            text=text,
            data=data,
        )
        _append(message, author, actor.acting_as(user_id))
        Conversation.objects.bulk_create(
            [
                Conversation(thread_id=message.thread_id, player=one, other=two, last_message_id=message.id)
                for one, two in ((player, other), (other, player))
            ],
            update_conflicts=True,
            unique_fields=["thread", "player"],
            update_fields=["last_message_id"],
        )
    return message


def _unbanned_author(game_id: str, user_id: str) -> Author:
    author = read_author(game_id, user_id)
    if author.is_banned:
        raise Banned(BANNED_FROM_GAME)
    return author


def _append(message: Message, author: Author | None, actor: Actor) -> None:
    if author:
        # The bar keeps a blocked phrase from being found across two strings.
        texts = {"text": message.text, "data": " | ".join(_strings_in(message.data))}
        check_texts(message.game_id, actor, texts, author.text_subjects)
        _check_rate(author, str(message.author_id))
    endpoints = listening_endpoints(message.game_id)
    [(message.number,)] = run(_NEXT_NUMBER, [message.thread_id, message.game_id, message.group_id])
    message.created_at = clock.now()
    insert(message)
    announce_created(message, actor, endpoints)


def _strings_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        yield from _strings_in([*value, *value.values()])
    elif isinstance(value, list):
        for item in value:
            yield from _strings_in(item)


def _check_rate(author: Author, author_id: str) -> None:
    if author.recent_messages >= author.allowed_messages:
        now = clock.now()
        oldest = time_of_latest(author_id, author.allowed_messages) or now
        raise RateLimited(
            f"too many messages: a player may post {author.allowed_messages} in 10 seconds"
            " (chat.messagesPerTenSeconds in the game's config)",
            wait=(oldest + RATE_WINDOW - now).total_seconds(),
        )
