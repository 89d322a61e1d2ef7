"""The `chat` section of a game's config, and a tester for its word list."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.forms.models import model_to_dict

from chat.api.base import MAX_TEXT_LENGTH
from chat.api.config import ChatSettingsBody
from chat.models import DirectMessages
from chat.queries.config import get_chat_settings, get_word_filter
from chat.words import MAX_WORDS, problem_with_word
from console.actions import Done
from console.fields import LineField, Paragraph, Pick
from console.forms import ActionForm, FilterForm
from console.phrases import counted
from console.questions import Question
from console.scopes import InGame
from console.screens.games import GameAction
from console.views import PageView
from games.config import change_config
from junjo.text import camel_case

WORDS_SHOWN = 200


class SentenceForm(FilterForm):
    sentence = LineField("Sentence", required=False, max_length=MAX_TEXT_LENGTH)


class ChatSettingsPage(InGame, PageView):
    template, title, section, filter_form = "chat_settings", "Chat", "chat-settings", SentenceForm

    def context(self) -> dict[str, Any]:
        settings, sentence = get_chat_settings(self.game.id), self.filters.chosen.get("sentence")
        word_filter = get_word_filter(self.game.id) if sentence else None
        return {
            "settings": settings,
            "words": settings.blocked_words[:WORDS_SHOWN],
            "sentence": sentence,
            "matches": sorted(set(word_filter.matches(str(sentence)))) if word_filter else [],
        }


class ChatSettingsForm(ActionForm):
    rules, changes_only = ChatSettingsBody, True

    direct_messages = Pick("Direct messages can go to", DirectMessages.choices, required=True)
    messages_per_ten_seconds = forms.IntegerField(label="Messages that a player may post in 10 seconds")
    retention_days = forms.IntegerField(
        label="Days that messages are kept", help_text="Lowering it deletes the older ones for good."
    )


class EditChatSettings(GameAction):
    section, form_class = "chat-settings", ChatSettingsForm
    label, icon, title = "Edit settings", "edit", "Edit the chat settings"

    def initial(self) -> dict[str, Any]:
        return model_to_dict(get_chat_settings(self.game.id), fields=ChatSettingsForm.base_fields)

    def questions(self, retention_days: int | None = None, **_: Any) -> Iterator[Question]:
        kept = get_chat_settings(self.game.id).retention_days
        if retention_days is not None and retention_days < kept:
            days = counted(retention_days, "day")
            yield Question(f"Messages are kept for {kept:,} days. Those older than {days} would go for good.")

    def perform(self, **changes: Any) -> Done:
        self.note(**{camel_case(name): value for name, value in changes.items()})
        change_config(self.game, {"chat": changes})
        return Done("The settings were saved.")


class WordsForm(ActionForm):
    changes_only = True

    words = Paragraph(
        "Blocked words",
        rows=14,
        help_text="One on each line. Words match whole: a * at either end lets more letters stand there.",
    )

    def clean_words(self) -> list[str]:
        lines = [line.strip() for line in (self.cleaned_data["words"] or "").splitlines()]
        for number, word in enumerate(lines, start=1):
            if word and (problem := problem_with_word(word)):
                raise forms.ValidationError(f"Line {number} {problem}.")
        words = list(dict.fromkeys(filter(None, lines)))
        if len(words) > MAX_WORDS:
            raise forms.ValidationError(f"The list holds at most {MAX_WORDS:,} words, not {len(words):,}.")
        return words


class EditWords(GameAction):
    section, form_class = "chat-settings", WordsForm
    label, icon, title = "Edit words", "edit", "Edit the blocked words"
    explanation = "The list applies to what players write from now on. Stored texts stay as they are."

    def initial(self) -> dict[str, Any]:
        return {"words": "\n".join(get_chat_settings(self.game.id).blocked_words)}

    def perform(self, words: list[str]) -> Done:
        before = set(get_chat_settings(self.game.id).blocked_words)
        added, removed = len(set(words) - before), len(before - set(words))
        self.note(blockedWordsAdded=added, blockedWordsRemoved=removed)
        change_config(self.game, {"chat": {"blocked_words": words}})
        return Done(f"The list was saved: {added:,} added, {removed:,} removed.")
