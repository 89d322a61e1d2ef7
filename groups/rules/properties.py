"""What a policy can declare about a group's property, which values fit that, and how they compare."""

import struct
from hashlib import blake2b
from typing import Annotated, NotRequired, TypedDict

from groups.models.properties import TYPE_OF, PropertyType, PropertyValue
from junjo.names.folding import appearance
from junjo.text import wire_length

MAX_PROPERTIES = 16
MAX_TEXT_LENGTH = 500

_SIGN, _ALL_BITS = 1 << 63, (1 << 64) - 1
_EXPECTED = {"text": "a string", "number": "a number", "boolean": "true or false"}


class PropertyRule(TypedDict):
    type: Annotated[str, PropertyType]
    maxLength: NotRequired[int]
    choices: NotRequired[list[str]]
    unique: NotRequired[bool]
    editable: NotRequired[bool]


def problem_with_value(rule: PropertyRule | None, value: PropertyValue | None) -> str | None:
    """None, which removes a value, fits any property that is declared."""
    if rule is None:
        return "is not a property that the policy of the group's kind declares"
    if value is not None and TYPE_OF[type(value)] != rule["type"]:
        return f"must be {_EXPECTED[rule['type']]}"
    if isinstance(value, str):
        if "choices" in rule and value not in rule["choices"]:
            return f"must be one of {', '.join(rule['choices'])}"
        if wire_length(value) > (most := rule.get("maxLength", MAX_TEXT_LENGTH)):
            return f"must be at most {most} characters"
    return None


def key_of(value: PropertyValue) -> str:
    """A text that is equal for equal values and sorts as numbers do, so that one index serves every type."""
    if isinstance(value, bool):
        return f"b{value:d}"
    if isinstance(value, str):
        return "t" + blake2b(appearance(value).encode(), digest_size=16).hexdigest()
    # Adding zero turns -0.0 into 0.0. A double's bits are in order once a negative one's are inverted.
    (bits,) = struct.unpack(">Q", struct.pack(">d", value + 0.0))
    return f"n{bits ^ (_ALL_BITS if bits & _SIGN else _SIGN):016x}"


def keys_of_type(type_: str) -> tuple[str, str]:
    """Two texts between which lie the keys of that type's values, and no others."""
    return type_[0], f"{type_[0]}~"
