"""Answers are TypedDicts built by plain functions.

Services put the same shapes into events, mypy checks them, and the OpenAPI schema is read from them.
"""

from typing import Annotated

# As `junjo.clock.iso` writes it.
Time = Annotated[str, "date-time"]
