"""Roles and the permissions that they grant."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypedDict, Unpack

from audit.entries.actions import AuditAction
from events.types import EventType
from games.actors import Actor
from games.texts import check_texts
from groups.models import AppliedPolicy, Grant, Group, Role, RoleAssignment
from groups.rules.attempts import Attempt, Write
from groups.rules.policy import RoleTemplate
from groups.services import client_limits
from groups.services.assignments import end_assignment
from groups.services.catalog import register_key
from groups.services.change import GroupChange, before_and_after, changing, differences
from groups.wire import group_wire, role_wire
from junjo.db.saving import insert, save_fields
from junjo.errors import NotFound, RoleHasMembers, RoleNameTaken
from junjo.names.validation import check_chosen_name


class RoleChanges(TypedDict, total=False):
    name: str
    priority: int
    color: str | None
    is_default: bool


def create_role(
    group: Group,
    *,
    name: str,
    priority: int,
    color: str | None = None,
    is_default: bool = False,
    actor: Actor,
) -> Role:
    with changing(group, actor, Attempt(Write.EDIT_ROLE, priority=priority)) as change:
        check_chosen_name(name, by_player=actor.is_acting)
        check_texts(group.game_id, actor, {"name": name})
        _check_name_is_free(group, name)
        client_limits.ROLES.check(change, group.roles.all())
        role = group.roles.create(
            name=name, priority=priority, color=color, is_default=is_default, created_at=change.now
        )
        change.audit(AuditAction.ROLE_CREATED, role.id, **_snapshot(role))
        change.emit(EventType.ROLE_CREATED, role=role_wire(role))
    return role


def add_template_roles(change: GroupChange, role_ids: list[str]) -> None:
    """Make the roles of the kind's policy in a new group."""
    templates = change.policy.templates
    for role_id, template in zip(role_ids, templates, strict=True):
        add_template_role(change, role_id, template)
    if templates:
        insert(AppliedPolicy(group_id=change.group.id, roles=templates))
    if keys := [key for template in templates for key in template["permissions"]]:
        register_key(change, *keys)


def add_template_role(change: GroupChange, role_id: str, template: RoleTemplate) -> None:
    """The caller registers its permissions."""
    role = Role(
        id=role_id,
        group_id=change.group.id,
        key=template["key"],
        name=template["name"],
        priority=template["priority"],
        color=template["color"],
        is_default=template["default"],
        created_at=change.now,
    )
    insert(role)
    insert(*(Grant(role_id=role_id, permission=key) for key in template["permissions"]))
    change.audit(AuditAction.ROLE_CREATED, role.id, **_snapshot(role), permissions=template["permissions"])
    change.emit(EventType.ROLE_CREATED, role=role_wire(role, permissions=template["permissions"]))


def update_role(role: Role, *, actor: Actor, **wanted: Unpack[RoleChanges]) -> Role:
    with _changing_role(role, actor, priority=wanted.get("priority")) as change:
        if changes := differences(role, wanted):
            if "name" in changes:
                check_chosen_name(changes["name"], by_player=actor.is_acting)
                check_texts(change.game_id, actor, {"name": changes["name"]})
                _check_name_is_free(change.group, changes["name"])
            edit_role(change, role, changes)
    return role


def edit_role(change: GroupChange, role: Role, changes: dict[str, Any]) -> None:
    change.audit(AuditAction.ROLE_UPDATED, role.id, **before_and_after(role, changes))
    save_fields(role, **changes)
    change.emit(EventType.ROLE_UPDATED, role=role_wire(role))


def delete_role(role: Role, *, actor: Actor) -> None:
    with _changing_role(role, actor) as change:
        if role.assignments.exists():
            raise RoleHasMembers("members, or former members, still hold this role; unassign it first")
        for expired in RoleAssignment.with_expired.filter(role=role).select_related("member"):
            end_assignment(change, expired.member, role.id, expired=True)
        change.audit(AuditAction.ROLE_DELETED, role.id, **_snapshot(role))
        change.emit(EventType.ROLE_DELETED, roleId=role.id)
        Role.objects.filter(id=role.id).delete()
        if change.group.default_role_id == role.id:
            set_default_role(change, None)


def set_default_role(change: GroupChange, role_id: str | None) -> None:
    group = change.group
    change.audit(AuditAction.GROUP_UPDATED, group.id, **before_and_after(group, {"default_role_id": role_id}))
    save_fields(group, default_role_id=role_id, version=group.version + 1, updated_at=change.now)
    change.emit(EventType.GROUP_UPDATED, group=group_wire(group))


def grant_permission(role: Role, permission: str, *, actor: Actor) -> Role:
    with _changing_role(role, actor, granting=permission) as change:
        if not role.grants.filter(permission=permission).exists():
            client_limits.ROLE_PERMISSIONS.check(change, role.grants.all())
            add_grant(change, role.id, permission)
            register_key(change, permission)
    return role


def add_grant(change: GroupChange, role_id: str, permission: str) -> None:
    """The caller registers the permission."""
    insert(Grant(role_id=role_id, permission=permission))
    change.audit(AuditAction.PERMISSION_GRANTED, role_id, roleId=role_id, permission=permission)
    change.emit(EventType.PERMISSION_GRANTED, roleId=role_id, permission=permission)


def revoke_permission(role: Role, permission: str, *, actor: Actor) -> Role:
    with _changing_role(role, actor) as change:
        remove_grant(change, role.id, permission)
    return role


def remove_grant(change: GroupChange, role_id: str, permission: str) -> None:
    if Grant.objects.filter(role_id=role_id, permission=permission).delete()[0]:
        change.audit(AuditAction.PERMISSION_REVOKED, role_id, roleId=role_id, permission=permission)
        change.emit(EventType.PERMISSION_REVOKED, roleId=role_id, permission=permission)


@contextmanager
def _changing_role(
    role: Role, actor: Actor, *, priority: int | None = None, granting: str | None = None
) -> Iterator[GroupChange]:
    attempt = Attempt(
        Write.EDIT_ROLE, role_id=role.id, priority=priority, permission=granting, grants=granting is not None
    )
    with changing(role.group, actor, attempt) as change:
        try:
            role.refresh_from_db(fields=["name", "priority", "color", "is_default"])
        except Role.DoesNotExist:
            raise NotFound("role not found") from None
        yield change


def _check_name_is_free(group: Group, name: str) -> None:
    if group.roles.filter(name=name).exists():
        raise RoleNameTaken("the group already has a role of that name")


def _snapshot(role: Role) -> dict[str, Any]:
    return {"name": role.name, "priority": role.priority, "color": role.color, "isDefault": role.is_default}
