from datetime import datetime
from typing import Any

from django import template
from django.template import Context
from django.utils.html import format_html
from django.utils.timesince import timesince

from console.fields import pretty_json
from console.routes import ROUTES
from console.views import url
from events.webhooks.addresses import without_secrets
from junjo import clock

register = template.Library()
register.filter(pretty_json)
register.filter(without_secrets)


@register.simple_tag(takes_context=True)
def may(context: Context, name: str) -> bool:
    """Whether to offer a route. The route itself decides whether to allow it."""
    _, view = ROUTES[name]
    group = context.get("group")
    if group and group.soft_deleted_at and not getattr(view, "for_deleted_groups", False):
        return False
    return context["view"].operator.has_role(view.role)


@register.simple_tag(takes_context=True)
def action(context: Context, name: str, *ids: Any, style: str = "", label: str = "", of: str = "") -> str:
    """The button that opens an action's form, for those who may use it. In a row, `of` names the row."""
    if not may(context, name):
        return ""
    view: Any = ROUTES[name][1]
    label = label or view.label
    return format_html(
        '<a class="btn {style}" href="{url}" hx-get="{url}" hx-target="#dialog" aria-haspopup="dialog"'
        ' aria-label="{name}">{icon}{label}</a>',
        style=f"{style or ('small' if of else '')} {'danger' if view.destructive else ''}".strip(),
        url=url(name, *ids),
        name=f"{label} {of}".strip(),
        icon=icon(view.icon) if view.icon and not of else "",
        label=label,
    )


@register.simple_tag
def icon(name: str) -> str:
    return format_html('<span class="material-symbols-outlined" aria-hidden="true">{}</span>', name)


@register.simple_tag
def copy_button(text: str, what: str, symbol: str = "content_copy") -> str:
    return format_html(
        '<button type="button" class="copy" data-copy="{}" aria-label="Copy {}" title="Copy {}">{}</button>',
        *(text, what, what, icon(symbol)),
    )


@register.filter
def number(value: int) -> str:
    return f"{value:,}"


@register.filter
def as_token(text: str) -> str:
    """Any text as part of an element's id."""
    return text.encode().hex()


@register.filter
def when(moment: datetime | None, otherwise: str = "—") -> str:
    return _time(moment, f"{moment.day} {moment:%b %Y, %H:%M}") if moment else otherwise


@register.filter
def day(moment: datetime | None, otherwise: str = "—") -> str:
    return _time(moment, f"{moment.day} {moment:%b %Y}") if moment else otherwise


@register.filter
def ago(moment: datetime) -> str:
    now = clock.now()
    recent = (now - moment).total_seconds() < 60
    return _time(moment, "just now" if recent else f"{timesince(moment, now, depth=1)} ago")


@register.filter
def is_past(moment: datetime | None) -> bool:
    return moment is not None and moment <= clock.now()


def _time(moment: datetime, text: str) -> str:
    return format_html('<time datetime="{0}" title="{0}">{1}</time>', clock.iso(moment), text)
