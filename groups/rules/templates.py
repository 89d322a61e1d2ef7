"""What a group's roles need to catch up with its policy's. Nothing here touches the database.

It is a three-way merge of the templates that last reached the group, the present ones, and the group's roles.
Only what the policy has changed is carried over, and never over a value that the group has set itself.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from groups.rules.policy import RoleTemplate

# A template as a group remembers it. It has `lost` once the policy no longer has it.
Remembered = dict[str, Any]

_COLUMNS = {"name": "name", "priority": "priority", "color": "color", "default": "is_default"}


class GroupRole(NamedTuple):
    id: str
    key: str | None
    name: str
    priority: int
    color: str | None
    is_default: bool
    permissions: set[str]


@dataclass
class GroupRoles:
    roles: list[GroupRole]
    reached: list[Remembered]
    default_role_id: str | None
    founder_role_id: str | None
    # For a group that is older than keys, or than the policy's roles.
    matches_by_name: bool = False


@dataclass
class RoleUpdate:
    role: GroupRole
    key: str
    values: dict[str, Any]
    granted: list[str]
    revoked: list[str]


@dataclass
class Plan:
    added: list[RoleTemplate] = field(default_factory=list)
    updates: list[RoleUpdate] = field(default_factory=list)
    # For "default" and "founder", if it moves: the key of the role that is to be that, or None for no role.
    moved: dict[str, str | None] = field(default_factory=dict)
    reached: list[Remembered] = field(default_factory=list)
    # A role of the group's own has a name that is wanted. The next application tries again.
    has_conflict: bool = False

    @property
    def granted(self) -> set[str]:
        of_new_roles = {key for template in self.added for key in template["permissions"]}
        return of_new_roles | {key for update in self.updates for key in update.granted}

    def counts(self) -> Counter[str]:
        """By kind of change, without those of which there are none."""
        return +Counter(
            rolesAdded=len(self.added),
            rolesUpdated=sum(bool(update.values) for update in self.updates),
            permissionsGranted=sum(len(update.granted) for update in self.updates),
            permissionsRevoked=sum(len(update.revoked) for update in self.updates),
            defaultRolesChanged=int("default" in self.moved),
            founderRolesChanged=int("founder" in self.moved),
        )


def plan_changes(group: GroupRoles, templates: Sequence[RoleTemplate]) -> Plan:
    plan, earlier = Plan(), _earlier_selves(group, templates)
    roles = _roles_made_from(group, templates, earlier)
    plan.updates = [
        _update(roles[new["key"]], earlier.get(new["key"]), new) for new in templates if new["key"] in roles
    ]
    taken, unrenamed = _settle_names(group.roles, plan.updates)
    plan.has_conflict = bool(unrenamed)
    for template in templates:
        key = template["key"]
        if key not in roles and key not in earlier:
            if template["name"] in taken:
                plan.has_conflict = True
                continue
            plan.added.append(template)
        plan.reached.append({**template, "name": earlier[key]["name"]} if key in unrenamed else {**template})
    left_behind = {role.key for role in group.roles if role not in roles.values()}
    plan.reached += [old | {"lost": True} for old in group.reached if old["key"] in left_behind]
    present = {key: role.id for key, role in roles.items()} | {new["key"]: "" for new in plan.added}
    _move(plan, "default", group.default_role_id, group, templates, present)
    _move(plan, "founder", group.founder_role_id, group, templates, present)
    return plan


def _earlier_selves(group: GroupRoles, templates: Sequence[RoleTemplate]) -> dict[str, Remembered]:
    """By present key. A template that has kept its name but not its key is still the same one."""
    keys = {template["key"] for template in templates}
    held = {role.key for role in group.roles}
    by_key = {old["key"]: old for old in group.reached if old["key"] in held or "lost" not in old}
    # Of two with one name, the one whose role is still there.
    dropped = sorted((by_key[key] for key in by_key if key not in keys), key=lambda old: old["key"] in held)
    by_name = {old["name"]: old for old in dropped}
    found = {new["key"]: by_key.get(new["key"]) or by_name.get(new["name"]) for new in templates}
    return {key: old for key, old in found.items() if old}


def _roles_made_from(
    group: GroupRoles, templates: Sequence[RoleTemplate], earlier: dict[str, Remembered]
) -> dict[str, GroupRole]:
    """By present key. Otherwise a name proves nothing: any officer can make a role called Treasurer."""
    by_key = {role.key: role for role in group.roles}
    by_name = {role.name: role for role in group.roles if role.key is None and group.matches_by_name}
    found = {
        new["key"]: by_key.get(earlier.get(new["key"], new)["key"]) or by_name.get(new["name"])
        for new in templates
    }
    return {key: role for key, role in found.items() if role}


def _update(role: GroupRole, old: Remembered | None, new: RoleTemplate) -> RoleUpdate:
    wanted: Remembered = {**new}
    values = {
        column: wanted[name]
        for name, column in _COLUMNS.items()
        if old and getattr(role, column) == old[name] != wanted[name]
    }
    had, has = set(old["permissions"] if old else ()), set(new["permissions"])
    granted, revoked = has - had - role.permissions, (had - has) & role.permissions
    return RoleUpdate(role, new["key"], values, sorted(granted), sorted(revoked))


def _settle_names(roles: list[GroupRole], updates: list[RoleUpdate]) -> tuple[set[str], set[str]]:
    """Drop each renaming to a name that stays taken. Returns the names after, and the keys not renamed."""
    unrenamed: set[str] = set()
    while True:
        renamed = {update.role.id: update for update in updates if "name" in update.values}
        kept = {role.name for role in roles if role.id not in renamed}
        if not (blocked := [update for update in renamed.values() if update.values["name"] in kept]):
            return kept | {update.values["name"] for update in renamed.values()}, unrenamed
        for update in blocked:
            del update.values["name"]
            unrenamed.add(update.key)


def _move(
    plan: Plan,
    part: Literal["default", "founder"],
    role_id: str | None,
    group: GroupRoles,
    templates: Collection[RoleTemplate],
    present: dict[str, str],
) -> None:
    """`role_id` plays the part now. `present` has the id, by key, of each template's role in the group."""
    given = {old["key"]: old for old in group.reached if old[part]}
    if role_id is None:
        # The group cleared it, if it still has the role that the policy chose.
        is_groups_choice = any(role.key in given and "lost" not in given[role.key] for role in group.roles)
    else:
        is_groups_choice = not any(role.id == role_id and role.key in given for role in group.roles)
    wanted = next((template["key"] for template in templates if template[part]), None)
    if is_groups_choice:
        return
    if wanted is None and role_id in present.values():
        plan.moved[part] = None
    elif wanted in present and present[wanted] != role_id:
        plan.moved[part] = wanted
    elif wanted and wanted not in present:
        # The move waits for its role, so the group must remember that this one was the policy's choice.
        for old in plan.reached:
            old[part] = old[part] or (old["key"] in given and present.get(old["key"]) == role_id)
