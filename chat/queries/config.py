from collections.abc import Mapping
from functools import lru_cache

from django.db.models import Subquery

from chat.models import ChatSettings
from chat.words import WordFilter
from games.texts import TextCheck
from junjo.db.postgresql.greenlets import off_the_loop
from junjo.db.prepared import Param, Prepared
from junjo.errors import TextRefused

_SETTINGS = Prepared(ChatSettings.objects.filter(game_id=Param("game")).defer("blocked_words"))


def get_chat_settings(game_id: str) -> ChatSettings:
    """The word list is read only when it is asked for."""
    return _SETTINGS.first(game=game_id) or ChatSettings(game_id=game_id)


def get_word_filter(game_id: str) -> WordFilter | None:
    version = get_chat_settings(game_id).words_version
    return _compiled(game_id, version) if version else None


def _check_no_blocked_word(game_id: str, version: str, texts: Mapping[str, str]) -> None:
    for field, text in texts.items():
        if _compiled(game_id, version).refuses(text):
            raise TextRefused(field)


@lru_cache(maxsize=16)
def _compiled(game_id: str, version: str) -> WordFilter:
    words = get_chat_settings(game_id).blocked_words
    return off_the_loop(lambda: WordFilter(words))  # The longest list takes about a second.


WORDS_CHECK = TextCheck(
    Subquery(ChatSettings.objects.filter(game_id=Param("game")).values("words_version")),
    _check_no_blocked_word,
)
