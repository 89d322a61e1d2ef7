"""Counts and lists, for sentences in plain text."""

from collections.abc import Sequence

from django.utils.text import get_text_list

NAMES_SHOWN = 5


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or f'{one}s'}"


def listed(names: Sequence[str], total: int = 0) -> str:
    """The first few. `total` is how many there are, if `names` are not all of them."""
    shown = list(names[:NAMES_SHOWN])
    rest = max(total, len(names)) - len(shown)
    return str(get_text_list([*shown, f"{rest:,} more"] if rest else shown, "and"))
