"""Answers are TypedDicts built by plain functions.

Services put the same shapes into events, mypy checks them, and the OpenAPI schema is read from them.
"""

from collections.abc import Iterable
from typing import Annotated, Any, NamedTuple, TypedDict, get_type_hints

# As `junjo.clock.iso` writes it.
Time = Annotated[str, "date-time"]


class Component(NamedTuple):
    """In `Annotated`, the name of the value's schema. A format or a class of choices can go there too."""

    name: str


def merged_wire(name: str, parts: Iterable[type]) -> Any:
    """One TypedDict with the fields of all these, for a response to which several apps add."""
    hints = {
        field: hint for part in parts for field, hint in get_type_hints(part, include_extras=True).items()
    }
    return TypedDict(name, hints)  # type: ignore[operator]
