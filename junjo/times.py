"""The one reader of times, for bodies, queries, cursors and commands."""

import re
from datetime import UTC, datetime
from functools import cache
from zoneinfo import available_timezones

# Python's parser alone is too willing: it takes the Unix time 1701011112345 for a day in 1701.
_ISO_8601 = re.compile(
    r"""(?P<month>[0-9]{4}(?:-[0-9]{2})?)
    | (?P<moment>
        [0-9]{4} (?: -[0-9]{2}-[0-9]{2} | [0-9]{4} | -W[0-9]{2}(?:-[0-9])? | W[0-9]{2,3} )
        (?: [T\ ] [0-9]{2} (?: :?[0-9]{2} (?: :?[0-9]{2} (?:[.,][0-9]+)? )? )?
            (?: Z | [-+][0-9]{2}(?::?[0-5][0-9]){0,2} )? )?
    )""",
    re.VERBOSE,
)
# Java's ZonedDateTime names the zone after the offset, which already fixes the instant.
_ZONE_NAME = re.compile(r"(Z|[-+][0-9]{2}:[0-9]{2})\[[\w/+:-]{1,64}\]\Z")
_OFFSET_WITHOUT_ITS_PLUS = re.compile(r"(.{8,10}[Tt ][0-9]{2}:?[0-9]{2}[0-9:.,]*+) ([0-9]{2}(?::?[0-9]{2})?)")


@cache
def zone_names() -> frozenset[str]:
    return frozenset(available_timezones() - {"localtime", "Factory"})


def with_plus_restored(text: str) -> str:
    """A plus that was not escaped in a query has become a space."""
    parts = _OFFSET_WITHOUT_ITS_PLUS.fullmatch(text)
    return f"{parts[1]}+{parts[2]}" if parts else text


def read_time(text: str) -> datetime | None:
    """An ISO 8601 year, month, date or date-time, as UTC. Without an offset it is UTC already."""
    parts = text.isascii() and _ISO_8601.fullmatch(_ZONE_NAME.sub(r"\1", with_plus_restored(text).upper()))
    if not parts:
        return None
    try:
        moment = datetime.fromisoformat(parts["moment"] or f"{parts['month']}-01-01"[:10])
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        return None
