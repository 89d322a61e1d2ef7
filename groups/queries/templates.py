"""Reading what `groups.rules.templates` needs to know of groups, many at a time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import orjson
from django.db.models import Case, When

from audit.entries.actions import AuditAction
from audit.models import AuditEntry
from groups.models import AppliedPolicy, Grant, Group, Role
from groups.rules.templates import GroupRole, GroupRoles, Remembered
from junjo.db.json_lists import JsonTexts
from junjo.db.prepared import Param, Prepared

_IDS = JsonTexts(Param("ids"))
_REACHED = Prepared(AppliedPolicy.objects.filter(group_id__in=_IDS).values_list("group_id", "roles"))
_ROLES = Prepared(Role.objects.filter(group_id__in=_IDS).values_list("group_id", *GroupRole._fields[:-1]))
_GRANTS = Prepared(Grant.objects.filter(role_id__in=_IDS).values_list("role_id", "permission"))
# A group's log begins with its creation, and then one entry for each of at most 50 templates.
_FIRST_ENTRIES = Prepared(
    AuditEntry.objects.filter(group_id=Param("group"))
    .order_by("created_at")
    .values_list("target_id", Case(When(action=AuditAction.ROLE_CREATED.value, then="payload")))[:60]
)


def templates_reached(groups: Sequence[Group]) -> dict[str, list[Remembered]]:
    """By group id, without those that no policy has reached."""
    stored = _REACHED.rows(ids=_listed(group.id for group in groups))
    return {group_id: orjson.loads(text) for group_id, text in stored}


def groups_behind(groups: Sequence[Group], templates: Sequence[Any]) -> Iterator[tuple[Group, GroupRoles]]:
    """Those that were last reached by other templates than these, or by none."""
    reached = templates_reached(groups)
    behind = [group for group in groups if reached.get(group.id) != templates]
    roles = _roles_by_group(behind) if behind else {}
    for group in behind:
        found = GroupRoles(
            roles[group.id], reached.get(group.id, []), group.default_role_id, group.founder_role_id
        )
        if group.id not in reached:
            _recall_templates(group, found)
        yield group, found


def _roles_by_group(groups: Sequence[Group]) -> dict[str, list[GroupRole]]:
    by_group, permissions = defaultdict(list), defaultdict[str, set[str]](set)
    for group_id, role_id, *columns in _ROLES.rows(ids=_listed(group.id for group in groups)):
        by_group[group_id].append(GroupRole._make([role_id, *columns, permissions[role_id]]))
    for role_id, permission in _GRANTS.rows(ids=_listed(permissions)):
        permissions[role_id].add(permission)
    return by_group


def _recall_templates(group: Group, found: GroupRoles) -> None:
    """A group that is older than keys has its templates in its log, for as long as that is kept."""
    made: dict[str, Remembered] = {
        role_id: {
            "key": payload["name"],
            **{name: payload[name] for name in ("name", "priority", "color", "permissions")},
            "founder": role_id == group.founder_role_id,
            "default": payload["isDefault"],
        }
        for role_id, text in _FIRST_ENTRIES.rows(group=group.id)
        # No other role is made with permissions.
        if text and "permissions" in (payload := orjson.loads(text))
    }
    found.reached, found.matches_by_name = list(made.values()), True
    found.roles = [
        role._replace(key=made[role.id]["key"]) if role.id in made else role for role in found.roles
    ]


def _listed(ids: Any) -> str:
    return orjson.dumps(list(ids)).decode()
