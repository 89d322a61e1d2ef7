"""This app's section of a game's config on the wire: `chat`."""

from typing import Any, TypedDict

from chat.models import DirectMessages
from chat.queries.config import get_chat_settings
from chat.services.config import update_chat_settings
from chat.words import MAX_WORD_LENGTH, MAX_WORDS, problem_with_word
from games.config import Branch, ConfigSection
from games.models import Game
from junjo.http import fields


class BlockedWord(fields.Text):
    def __init__(self) -> None:
        super().__init__(MAX_WORD_LENGTH)

    def to_internal_value(self, data: str) -> str:
        return fields.refuse(problem) if (problem := problem_with_word(data)) else data


class ChatSettingsBody(Branch):
    direct_messages = fields.Choice(DirectMessages.values, required=False)
    messages_per_ten_seconds = fields.Integer(1, 10_000_000, required=False)
    retention_days = fields.Integer(1, 36_500, required=False)
    blocked_words = fields.Many(
        BlockedWord(), min_length=0, max_length=MAX_WORDS, required=False, help_text="It replaces the list."
    )


class ChatSectionBody(Branch):
    chat = ChatSettingsBody(required=False)


class ChatSettingsWire(TypedDict):
    directMessages: DirectMessages
    messagesPerTenSeconds: int
    retentionDays: int
    blockedWords: list[str]


class ChatSectionWire(TypedDict):
    chat: ChatSettingsWire


def _read(game_id: str) -> ChatSectionWire:
    settings = get_chat_settings(game_id)
    return {
        "chat": {
            "directMessages": DirectMessages(settings.direct_messages),
            "messagesPerTenSeconds": settings.messages_per_ten_seconds,
            "retentionDays": settings.retention_days,
            "blockedWords": settings.blocked_words,
        }
    }


def _update(game: Game, changes: dict[str, Any]) -> None:
    update_chat_settings(game, changes["chat"])


SECTION = ConfigSection(ChatSectionBody, ChatSectionWire, read=_read, update=_update)
