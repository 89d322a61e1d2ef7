"""Rewriting stored JSON so that it no longer tells of one player."""

import re
from dataclasses import dataclass
from typing import Any

# A shorter id, such as "42", turns up by chance, so in free text it counts only as a whole value.
DISTINCTIVE_LENGTH = 8

_ID_FIELDS = {"userId", "targetUserId", "actorUserId", "bannedBy"}
_INTERNAL_ID_FIELDS = {"junjoUserId", "usedBy"}
_FREE_FIELDS = {"metadata", "notesPublic", "notesPrivate", "reason", "message", "details", "errorMessage"}


@dataclass(frozen=True)
class Scrubber:
    user_id: str
    alias: str
    # Two, for a player who was linked to another game's.
    internal_ids: tuple[str, ...]
    internal_alias: str

    @property
    def is_distinctive(self) -> bool:
        return len(self.user_id) >= DISTINCTIVE_LENGTH

    def document(self, value: Any, *, about: bool = False) -> Any:
        """A payload, event, operation or answer. In parts `about` the player, free text goes whole."""
        if isinstance(value, list):
            return [self.document(item, about=about) for item in value]
        if not isinstance(value, dict):
            return value
        about = about or self._is_subject_of(value)
        return {name: self._field(value, name, about) for name in value}

    def mentions(self, value: Any) -> Any:
        """Free-form JSON or text, in which anything may be the id."""
        if isinstance(value, dict):
            return {self.words(name): self.mentions(item) for name, item in value.items()}
        if isinstance(value, list):
            return [self.mentions(item) for item in value]
        if value == self.user_id or (self.is_distinctive and str(value) == self.user_id):
            return self.alias
        if value in self.internal_ids:
            return self.internal_alias
        return self.words(value) if isinstance(value, str) else value

    def words(self, text: str) -> str:
        """Replace a distinctive id wherever it is not part of a longer one."""
        if not self.is_distinctive:
            return text
        return re.sub(rf"(?<![\w-])(?<!\w\.){re.escape(self.user_id)}(?![\w-]|\.\w)", self.alias, text)

    def _is_subject_of(self, part: dict[str, Any]) -> bool:
        return (
            part.get("userId") == self.user_id
            or part.get("junjoUserId") in self.internal_ids
            or (part.get("targetType"), part.get("targetName")) == ("player", self.user_id)
        )

    def _field(self, part: dict[str, Any], name: str, about: bool) -> Any:
        value = part[name]
        if name in _ID_FIELDS and value == self.user_id:
            return self.alias
        if name in _INTERNAL_ID_FIELDS and value in self.internal_ids:
            return self.internal_alias
        if name == "targetName" and part["targetType"] == "player":
            return self.alias if about else value
        if name in ("name", "targetName"):
            return self.words(value)
        # In Junjo's own entries the actor is an operator, whatever their name.
        if name == "actor" and part["reportedBy"]:
            source, _, who = value.partition(":")
            return f"{source}:{self.alias}" if who == self.user_id else value
        if name not in _FREE_FIELDS:
            return self.document(value, about=about)
        if name == "reason" and value in ("left", "kicked"):
            return value  # The protocol's own words.
        if about:
            return {} if name == "metadata" else None
        return self.mentions(value)
