"""Making an entry fit to keep: no secret, nothing that a database refuses, nothing huge."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

import orjson

from audit.models import Operation
from audit.operations.limits import MAX_DETAILS_LENGTH, MAX_MESSAGE_LENGTH, MAX_NAME_LENGTH, MAX_TYPE_LENGTH
from junjo.clock import iso
from junjo.http.fields import MAX_JSON_DEPTH
from junjo.redaction import REDACTED, redact_own_secrets
from junjo.text import cut, storable, wire_length

_SECRET_NAME = re.compile(r"(password|passcode|secret|token|api[-_]?key|authorization)\Z", re.IGNORECASE)
_JSON_INTEGERS = range(-(2**63), 2**64)


def scrub(entry: Operation) -> None:
    entry.actor = safe_text(entry.actor, MAX_NAME_LENGTH)
    entry.target_type = safe_text(entry.target_type, MAX_TYPE_LENGTH)
    entry.target_name = safe_text(entry.target_name, MAX_NAME_LENGTH)
    if entry.game_id is not None:
        entry.game_id = safe_text(entry.game_id, MAX_NAME_LENGTH)
    if entry.error_message is not None:
        entry.error_message = safe_text(entry.error_message, MAX_MESSAGE_LENGTH)
    if entry.details is not None:
        entry.details = _within_limit(_safe_json(entry.details, MAX_JSON_DEPTH))


def safe_text(value: object, max_length: int) -> str:
    # Secrets go first: half of one would no longer be recognised.
    text = storable(redact_own_secrets(str(value)))
    if wire_length(text) <= max_length:
        return text
    return cut(text, max_length - 1) + "…"


def _safe_json(value: Any, levels: int) -> Any:
    if value is None or isinstance(value, bool | float) or (type(value) is int and value in _JSON_INTEGERS):
        return value
    if isinstance(value, datetime):
        return iso(value.astimezone(UTC))
    if not isinstance(value, Mapping | list | tuple | set):
        return safe_text(value, MAX_DETAILS_LENGTH)
    if not levels:
        return "…"
    if not isinstance(value, Mapping):
        return [_safe_json(item, levels - 1) for item in value]
    return {
        safe_text(name, MAX_DETAILS_LENGTH): (
            REDACTED
            if isinstance(item, str) and _SECRET_NAME.search(str(name))
            else _safe_json(item, levels - 1)
        )
        for name, item in value.items()
    }


def _within_limit(details: dict[str, Any]) -> dict[str, Any]:
    """Details that are too long keep the fields that fit, and say so."""
    if _length(details) <= MAX_DETAILS_LENGTH:
        return details
    kept, mark = {}, {"truncated": True}
    room = MAX_DETAILS_LENGTH - _length(mark)
    for name, value in details.items():
        if (length := _length({name: value})) <= room:
            kept[name] = value
            room -= length
    return kept | mark


def _length(value: Any) -> int:
    return wire_length(orjson.dumps(value).decode())
