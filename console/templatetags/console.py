from typing import Any

from django import template
from django.contrib.admin.views.main import SEARCH_VAR
from django.template import Context

from console import markup
from console.buttons import action_button, is_offered
from console.fields import pretty_json
from console.names import known_as
from events.webhooks.addresses import without_secrets

register = template.Library()
register.filter(known_as)
register.filter(pretty_json)
register.filter(without_secrets)
register.filter(markup.ago)
register.filter(markup.chip)
register.filter(markup.day)
register.filter(markup.game_ban_mark)
register.filter(markup.is_past)
register.filter(markup.number)
register.filter(markup.status_tag)
register.filter(markup.until)
register.filter(markup.when)
register.simple_tag(markup.copy_button)
register.simple_tag(markup.icon)


@register.simple_tag(takes_context=True)
def may(context: Context, name: str) -> bool:
    view = context["view"]
    return is_offered(name, view.operator, view.game_id, context.get("group"))


@register.simple_tag(takes_context=True)
def action(context: Context, name: str, *ids: Any, **look: str) -> str:
    return action_button(name, *ids, **look) if may(context, name) else ""


@register.filter
def as_token(text: str) -> str:
    """Any text as part of an element's id."""
    return text.encode().hex()


@register.filter
def carried_over(changelist: Any) -> list[tuple[str, str]]:
    """The parts of a list's address that its bar has no field for, such as the order."""
    in_bar = {spec.parameter_name for spec in changelist.filter_specs if getattr(spec, "in_bar", False)}
    return [
        (name, value)
        for name, values in changelist.filter_params.items()
        if name not in {SEARCH_VAR, *in_bar}
        for value in values
    ]
