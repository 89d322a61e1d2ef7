"""The time zone in which an operator reads and types times."""

from zoneinfo import ZoneInfo

from django.http import HttpRequest

from junjo.times import zone_names

# console.js keeps the browser's zone here.
COOKIE = "junjo_zone"


def zone_of(request: HttpRequest) -> ZoneInfo:
    """The one that they chose, or else their browser's, or else UTC."""
    name = getattr(request.user, "time_zone", "") or request.COOKIES.get(COOKIE)
    return ZoneInfo(name if name and name in zone_names() else "UTC")
