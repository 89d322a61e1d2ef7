"""Small pieces of HTML that templates and the columns of lists share. Every argument is escaped."""

from datetime import datetime
from typing import Any

from django.utils import timezone
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.timesince import timesince

from console.views import url
from groups.models import Member, Role, Status
from junjo import clock


def icon(name: str) -> SafeString:
    return format_html('<span class="material-symbols-outlined" aria-hidden="true">{}</span>', name)


def link(text: Any, route: str, *ids: Any) -> SafeString:
    return format_html('<a class="name" href="{}">{}</a>', url(route, *ids), text)


def tag(text: Any, tone: str = "") -> SafeString:
    return format_html('<span class="tag {}">{}</span>', tone, text)


def small(text: Any) -> SafeString:
    return format_html("<small>{}</small>", text)


def code(text: Any) -> SafeString:
    return format_html("<code>{}</code>", text)


def chip(role: Role, until: datetime | None = None) -> SafeString:
    colour = format_html(' style="--chip: {}"', role.color) if role.color else ""
    ends = format_html(' <span class="faint">until {}</span>', when(until)) if until else ""
    return format_html('<span class="chip"{}>{}{}</span>', colour, role.name, ends)


def status_tag(member: Member) -> SafeString:
    if member.status == Status.BANNED and is_past(member.banned_until):
        return tag("Ban ended")
    if member.is_active and member.group.soft_deleted_at:
        return tag("Group deleted")
    return tag(member.get_status_display(), f"is-{member.status}")


def cell(*pieces: Any) -> SafeString:
    """Those of the pieces that are not empty, side by side."""
    shown = format_html_join(" ", "{}", ([piece] for piece in pieces if piece))
    return format_html("<div>{}</div>", shown or "—")


def game_ban_mark(is_banned: Any) -> str:
    return tag("Banned from game", "bad") if is_banned else ""


def copy_button(text: str, what: str, symbol: str = "content_copy") -> SafeString:
    return format_html(
        '<button type="button" class="copy" data-copy="{}" aria-label="Copy {}" title="Copy {}">{}</button>',
        *(text, what, what, icon(symbol)),
    )


def number(value: int) -> str:
    return f"{value:,}"


def when(moment: datetime | None, otherwise: str = "—") -> str:
    return _time(moment, "{0.day} {0:%b %Y, %H:%M}".format(_local(moment))) if moment else otherwise


def day(moment: datetime | None, otherwise: str = "—") -> str:
    return _time(moment, "{0.day} {0:%b %Y}".format(_local(moment))) if moment else otherwise


def ago(moment: datetime) -> str:
    now = clock.now()
    recent = (now - moment).total_seconds() < 60
    return _time(moment, "just now" if recent else f"{timesince(moment, now, depth=1)} ago")


def until(moment: datetime | None) -> str:
    """For a sentence in plain text. None is for good."""
    return "until {0.day} {0:%b %Y, %H:%M}".format(_local(moment)) if moment else "for good"


def is_past(moment: datetime | None) -> bool:
    return moment is not None and moment <= clock.now()


def _local(moment: datetime) -> datetime:
    try:
        return timezone.localtime(moment)
    except OverflowError:  # "For good" is often written as the last moment of the year 9999.
        return moment


def _time(moment: datetime, text: str) -> SafeString:
    exact = clock.iso(moment)
    return format_html(
        '<time datetime="{}" title="{} {} UTC">{}</time>', exact, exact[:10], exact[11:19], text
    )
