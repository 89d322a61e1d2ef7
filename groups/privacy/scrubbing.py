"""Rewriting stored JSON so that it no longer tells of one player."""

import re
from dataclasses import dataclass
from typing import Any

# A shorter id, such as "42", turns up by chance, so in free text it counts only as a whole value.
DISTINCTIVE_LENGTH = 8

# Scripts that put no spaces between words, or none before a particle, so that an id can touch their letters.
_UNSPACED = (
    "\u0e00-\u0eff\u1000-\u109f\u1100-\u11ff\u1780-\u17ff\u2e80-\u9fff\uac00-\ud7af\uf900-\ufaff\uff66-\uff9f"
    "\U00020000-\U0003ffff"
)
_WORD = rf"[^\W{_UNSPACED}]"
_IS_UNSPACED = re.compile(f"[{_UNSPACED}]")
# A short number is a level or a price far more often than a player, unless its name says otherwise.
_NAMES_A_PLAYER = re.compile(
    r"user|player|member|owner|leader|founder|officer|friend|author|creator|by$", re.I
)

_ID_FIELD = re.compile(r"\w*[uU]serId|bannedBy|usedBy")
# In a change of owner, these hold ids too.
_OWNER_FIELDS = ("before", "after")
_FREE_FIELDS = {
    "metadata",
    "notesPublic",
    "notesPrivate",
    "reason",
    "message",
    "memo",
    "note",
    "details",
    "errorMessage",
}
_EMPTY_PROFILE: dict[str, Any] = {
    "displayName": None,
    "avatar": None,
    "status": None,
    "properties": {},
    "online": False,
    "lastSeenAt": None,
}


@dataclass(frozen=True)
class Scrubber:
    user_id: str
    alias: str
    internal_ids: tuple[str, ...]
    internal_alias: str
    # False in groups that the player had nothing to do with, where free text is not about them.
    reads_text: bool = True

    @property
    def is_distinctive(self) -> bool:
        # A Chinese character says as much as two letters do.
        return len(self.user_id) + len(_IS_UNSPACED.findall(self.user_id)) >= DISTINCTIVE_LENGTH

    def document(self, value: Any, *, about: bool = False) -> Any:
        """A payload, event, operation or response. In parts `about` the player, free text goes whole."""
        if isinstance(value, list):
            return [self.document(item, about=about) for item in value]
        if not isinstance(value, dict):
            return value
        about = about or self._is_subject_of(value)
        if about and _EMPTY_PROFILE.keys() <= value.keys():
            value = value | _EMPTY_PROFILE
        return {name: self._field(value, name, about) for name in value}

    def mentions(self, value: Any, name: str = "") -> Any:
        """Free-form JSON or text, in which anything may be the id. `name` is the key that it stands under."""
        if not self.reads_text:
            return value
        if isinstance(value, dict):
            return {self.words(key): self.mentions(item, key) for key, item in value.items()}
        if isinstance(value, list):
            return [self.mentions(item, name) for item in value]
        if value == self.user_id or (self.is_distinctive and str(value) == self.user_id):
            could_be_chance = not self.is_distinctive and self.user_id.isdigit()
            return value if could_be_chance and not _NAMES_A_PLAYER.search(name) else self.alias
        if value in self.internal_ids:
            return self.internal_alias
        return self.words(value) if isinstance(value, str) else value

    def words(self, text: str) -> str:
        """Replace a distinctive id wherever it is not part of a longer one."""
        if not (self.is_distinctive and self.reads_text):
            return text
        before = rf"(?<!{_WORD})(?<!-)(?<!{_WORD}\.)"
        after = rf"(?!{_WORD}|-|\.{_WORD})"
        return re.sub(before + re.escape(self.user_id) + after, self.alias, text)

    def _is_subject_of(self, part: dict[str, Any]) -> bool:
        return (
            part.get("userId") == self.user_id
            or part.get("junjoUserId") in self.internal_ids
            or (part.get("targetType"), part.get("targetName")) == ("player", self.user_id)
        )

    def _field(self, part: dict[str, Any], name: str, about: bool) -> Any:
        value = part[name]
        if isinstance(value, str) and (
            _ID_FIELD.fullmatch(name) or ("via" in part and name in _OWNER_FIELDS)
        ):
            return {self.user_id: self.alias, **dict.fromkeys(self.internal_ids, self.internal_alias)}.get(
                value, value
            )
        if name == "data" and part.get("type") == "notice":
            return None if about else self.mentions(value)
        if name in ("counters", "add", "set"):
            return value  # The game's own names, which can be any of those below.
        if name == "targetName" and part.get("targetType") == "player":
            return self.alias if about else value
        if name == "name" and part.get("type") == "player":  # An event's actor.
            return self.alias if value == self.user_id else value
        if name in ("name", "targetName"):
            return value and self.words(value)  # An operator has no name in an event.
        # In Junjo's own entries the actor is an operator, whatever their name.
        if name == "actor" and part.get("reportedBy"):
            source, _, who = value.partition(":")
            return f"{source}:{self.alias}" if who == self.user_id else value
        # A join request's message is a text, but a chat message has ids of its own.
        if name not in _FREE_FIELDS or (name == "message" and isinstance(value, dict)):
            return self.document(value, about=about)
        if name == "reason" and value in ("left", "kicked"):
            return value  # The protocol's own words.
        if about:
            return {} if name == "metadata" else None
        return self.mentions(value)
