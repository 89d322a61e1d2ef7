"""The time zone in which an operator reads and types times."""

from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from django.http import HttpRequest

# console.js keeps the browser's zone here.
COOKIE = "junjo_zone"


@cache
def zone_names() -> frozenset[str]:
    return frozenset(available_timezones() - {"localtime", "Factory"})


def zone_of(request: HttpRequest) -> ZoneInfo:
    """The one that they chose, or else their browser's, or else UTC."""
    name = getattr(request.user, "time_zone", "") or request.COOKIES.get(COOKIE)
    return ZoneInfo(name if name and name in zone_names() else "UTC")
