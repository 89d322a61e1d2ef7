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
    internal_id: str | None
    internal_alias: str

    def document(self, value: Any, *, about: bool = False) -> Any:
        """A payload, event, operation or answer. In parts `about` the player, free text goes whole."""
        if isinstance(value, list):
            return [self.document(item, about=about) for item in value]
        if not isinstance(value, dict):
            return value
        about = about or self._is_subject_of(value)
        reported = bool(value.get("reportedBy"))
        return {name: self._field(name, item, about, reported) for name, item in value.items()}

    def mentions(self, value: Any) -> Any:
        """Free-form JSON or text, in which anything may be the id, unless it is part of a longer one."""
        if isinstance(value, dict):
            return {self.mentions(name): self.mentions(item) for name, item in value.items()}
        if isinstance(value, list):
            return [self.mentions(item) for item in value]
        if value == self.user_id:
            return self.alias
        if self._is_internal_id(value):
            return self.internal_alias
        if len(self.user_id) < DISTINCTIVE_LENGTH:
            return value
        if isinstance(value, str):
            return re.sub(rf"(?<![\w-]){re.escape(self.user_id)}(?![\w-])", self.alias, value)
        return self.alias if str(value) == self.user_id else value

    def _is_subject_of(self, part: dict[str, Any]) -> bool:
        return (
            part.get("userId") == self.user_id
            or self._is_internal_id(part.get("junjoUserId"))
            or (part.get("targetType"), part.get("targetName")) == ("player", self.user_id)
        )

    def _field(self, name: str, value: Any, about: bool, reported: bool) -> Any:
        if name in _ID_FIELDS and value == self.user_id:
            return self.alias
        if name in _INTERNAL_ID_FIELDS and self._is_internal_id(value):
            return self.internal_alias
        if name == "targetName" and about:
            return self.alias
        # Where Junjo wrote an operation, it knows that these name an operator and a group, role or key.
        if name == "targetName" and reported:
            return self.mentions(value)
        if name == "actor" and reported:
            source, colon, who = value.partition(":")
            return source + colon + self.mentions(who)
        if name not in _FREE_FIELDS:
            return self.document(value, about=about)
        if name == "reason" and value in ("left", "kicked"):
            return value  # The protocol's own words.
        if about:
            return {} if name == "metadata" else None
        return self.mentions(value)

    def _is_internal_id(self, value: Any) -> bool:
        return self.internal_id is not None and value == self.internal_id
