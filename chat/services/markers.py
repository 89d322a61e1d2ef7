"""How far a player has read."""

from django.db import transaction

from chat.queries.messages import number_of
from games.players import ensure_player
from junjo.db.prepared import run
from junjo.errors import NotFound

_MOVE_ON = """
    INSERT INTO chat_readmarker (thread_id, player_id, number) VALUES (%s, %s, %s)
    ON CONFLICT (thread_id, player_id) DO UPDATE SET number = excluded.number
    WHERE excluded.number > chat_readmarker.number RETURNING 1
"""


def mark_read(game_id: str, thread_id: str, user_id: str | None, *, message_id: str) -> None:
    """The marker never moves back. The server has nothing unread, so for it nothing is stored."""
    if (number := number_of(thread_id, message_id)) is None:
        raise NotFound("message not found")
    if user_id is not None:
        with transaction.atomic():
            run(_MOVE_ON, [thread_id, ensure_player(game_id, user_id).id, number])
