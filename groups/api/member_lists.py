"""A page of a group's members by role, by permission or by rank. It may read the whole group."""

from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import QuerySet

from groups.api.fields import PermissionField
from groups.models import Group, Member
from groups.queries.member_lists import allowed_to, holding_role
from groups.rules.authority import rank_of
from groups.wire import MemberWire, member_wire
from junjo.errors import Invalid
from junjo.http import fields
from junjo.http.bulk import filled, lean
from junjo.http.inputs import Query
from junjo.http.paging import NOT_IN_LIST, Page


class MemberListQuery(Query):
    role_id = fields.Text(required=False, help_text="Only members who hold this role.")
    permission = PermissionField(required=False, help_text="Only members for whom a check says yes.")
    sort = fields.Choice(
        ["rank"], required=False, blank_is_unset=True, help_text="The owner first, then by rank, then newest."
    )


class _Line(NamedTuple):
    """Sorts as the page does, in reverse."""

    rank: float
    joined_at: datetime
    id: str
    user_id: str


def member_list_page(
    group: Group,
    members: QuerySet[Member],
    *,
    role_id: str | None = None,
    permission: str | None = None,
    sort: str | None = None,
    limit: int,
    cursor: str | None,
) -> Page[MemberWire]:
    lines = _lines(group, members if role_id is None else holding_role(members, role_id), by_rank=bool(sort))
    if cursor is not None:
        if not (last := _lines(group, group.members.filter(id=cursor), by_rank=bool(sort))):
            raise Invalid({"cursor": NOT_IN_LIST})
        lines = [line for line in lines if line < last[0]]
    if permission is not None:
        allowed = allowed_to(group, [line.user_id for line in lines], permission)
        lines = [line for line in lines if line.user_id in allowed]
    places = {line.id: place for place, line in enumerate(sorted(lines, reverse=True)[:limit])}
    rows = lean(Member.objects.filter(id__in=places).with_role_ids(), limit)
    shown = filled(sorted(rows, key=lambda member: places[member.id]))
    return {
        "items": [member_wire(member) for member in shown],
        "nextCursor": shown[-1].id if shown and len(lines) > len(shown) else None,
    }


def _lines(group: Group, members: Any, *, by_rank: bool) -> list[_Line]:
    if not by_rank:
        return [_Line(0, *row) for row in members.values_list("joined_at", "id", "user_id")]
    rows = members.with_top_priority().values_list("top_priority", "joined_at", "id", "user_id")
    return [
        _Line(rank_of(group, user_id, top), joined_at, id_, user_id) for top, joined_at, id_, user_id in rows
    ]
