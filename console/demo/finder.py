"""What a demo game's groups can be found by."""

from typing import Any

from groups.rules.properties import PropertyRule

_LANGUAGES = ["en", "de", "fr"]
PROPERTIES: dict[str, PropertyRule] = {
    "tag": {"type": "text", "maxLength": 5, "unique": True, "editable": True},
    "lang": {"type": "text", "choices": _LANGUAGES, "editable": True},
    "level": {"type": "number"},
}


def finder_fields(name: str, size: int, position: int) -> dict[str, Any]:
    """More arguments for `create_group`. The position keeps two groups with the same initials apart."""
    initials = "".join(word[0] for word in name.upper().split())[:3]
    language = _LANGUAGES[position % len(_LANGUAGES)]
    return {"properties": {"tag": f"{initials}{position + 1}", "lang": language, "level": 1 + size // 3}}
