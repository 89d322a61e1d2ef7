"""Which roles a member holds."""

from audit.entries.actions import AuditAction
from events.types import EventType
from games.actors import Actor
from groups.models import Group, Member, Role, RoleAssignment
from groups.queries.lookups import get_member, get_role
from groups.services.change import GroupChange, changing
from junjo.db.prepared import insert
from junjo.errors import RoleGroupMismatch


def assign_role(group: Group, user_id: str, role_id: str, *, actor: Actor) -> Member:
    with changing(group, actor) as change:
        member = get_member(group, user_id)
        give_role(change, member, role_of_group(group, role_id).id)
    return member


def unassign_role(group: Group, user_id: str, role_id: str, *, actor: Actor) -> Member:
    with changing(group, actor) as change:
        member = get_member(group, user_id)
        take_role(change, member, role_id)
    return member


def role_of_group(group: Group, role_id: str) -> Role:
    role = get_role(group.game_id, role_id)
    if role.group_id != group.id:
        raise RoleGroupMismatch("that role belongs to another group")
    return role


def give_role(change: GroupChange, member: Member, role_id: str) -> None:
    if role_id not in member.role_ids:
        insert(RoleAssignment(member=member, role_id=role_id))
        member.role_ids.append(role_id)
        change.audit(AuditAction.ROLE_ASSIGNED, member.user_id, memberId=member.id, roleId=role_id)
        _emit_role_changed(change, member, added=[role_id], removed=[])


def take_role(change: GroupChange, member: Member, role_id: str) -> None:
    if role_id in member.role_ids:
        member.assignments.filter(role_id=role_id).delete()
        member.role_ids.remove(role_id)
        change.audit(AuditAction.ROLE_UNASSIGNED, member.user_id, memberId=member.id, roleId=role_id)
        _emit_role_changed(change, member, added=[], removed=[role_id])


def _emit_role_changed(change: GroupChange, member: Member, **roles: list[str]) -> None:
    change.emit(EventType.ROLE_CHANGED, userId=member.user_id, **roles, actorUserId=change.actor.user_id)
