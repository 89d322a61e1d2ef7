"""A page of a group's members by role, by permission or by rank."""

from django.db.models import QuerySet

from groups.api.fields import PermissionField
from groups.models import Group, Member
from groups.queries.member_lists import by_age, by_rank, having_permission, holding_role
from groups.wire import MemberWire, member_wire
from junjo.errors import Invalid
from junjo.http import fields
from junjo.http.bulk import filled, lean
from junjo.http.inputs import Query
from junjo.http.paging import NOT_IN_LIST, Page
from players.api.including import online_field


class MemberListQuery(Query):
    role_id = fields.Text(required=False, help_text="Only members who hold this role.")
    permission = PermissionField(required=False, help_text="Only members for whom a check says yes.")
    online = online_field()
    sort = fields.Choice(
        ["rank"], required=False, blank_is_unset=True, help_text="The owner first, then by rank, then newest."
    )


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
    after = None
    if cursor is not None:
        last = group.members.filter(id=cursor).only("group", "user_id", "joined_at").with_top_priority()
        if (after := last.first()) is None:
            raise Invalid({"cursor": NOT_IN_LIST})
    if role_id is not None:
        members = holding_role(members, role_id)
    if permission is not None:
        members = having_permission(members, group, permission)
    ids: list[str] = []
    for part in by_rank(group, members, after=after) if sort else [by_age(members, after=after)]:
        ids += part.values_list("id", flat=True)[: limit + 1 - len(ids)]
        if len(ids) > limit:
            break
    places = {member_id: place for place, member_id in enumerate(ids[:limit])}
    rows = lean(Member.objects.filter(id__in=places).with_role_ids(), limit)
    shown = filled(sorted(rows, key=lambda member: places[member.id]))
    return {
        "items": [member_wire(member) for member in shown],
        "nextCursor": shown[-1].id if shown and len(ids) > len(shown) else None,
    }
