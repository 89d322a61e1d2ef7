"""Answers are TypedDicts built by plain functions.

Services put the same shapes into events, mypy checks them, and the OpenAPI schema is read from them.
"""

from typing import Annotated, NamedTuple

# As `junjo.clock.iso` writes it.
Time = Annotated[str, "date-time"]


class Component(NamedTuple):
    """In `Annotated`, the name of the value's schema. A format or a class of choices can go there too."""

    name: str
