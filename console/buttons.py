"""Offering an action to those who may use it. The action's own route decides whether to allow it."""

from typing import Any

from django.utils.html import format_html
from django.utils.http import urlencode

from console.markup import icon
from console.routes import ROUTES
from console.views import url
from groups.models import Group
from operators.models import Operator


def is_offered(route: str, operator: Operator, game_id: str | None, group: Group | None = None) -> bool:
    _, view = ROUTES[route]
    if group and group.soft_deleted_at and not getattr(view, "for_deleted_groups", False):
        return False
    return operator.may_open(view.role, game_id)


def action_button(
    route: str, *ids: Any, style: str = "", label: str = "", of: str = "", naming: str = ""
) -> str:
    """It opens the action's form. In a row, `of` names the row. `naming` fills in the field `name`."""
    view: Any = ROUTES[route][1]
    label = label or view.label
    return format_html(
        '<a class="btn {style}" href="{url}" hx-get="{url}" hx-target="#dialog" aria-haspopup="dialog"'
        ' aria-label="{name}">{icon}{label}</a>',
        style=f"{style or ('small' if of else '')} {'danger' if view.destructive else ''}".strip(),
        url=url(route, *ids) + (f"?{urlencode({'name': naming})}" if naming else ""),
        name=f"{label} {of}".strip(),
        icon=icon(view.icon) if view.icon and not of else "",
        label=label,
    )
