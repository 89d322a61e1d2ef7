"""Which roles a member holds."""

from datetime import datetime
from typing import Any

from django.db.models import QuerySet

from audit.changes import Change
from audit.entries.actions import AuditAction
from events.types import EventType
from games.actors import Actor
from groups.event_wire import about_member
from groups.models import Group, Member, Role, RoleAssignment
from groups.queries.lookups import get_member, get_role
from groups.rules.attempts import Attempt, Write
from groups.services.change import GroupChange, changing
from junjo import clock
from junjo.db.saving import insert
from junjo.errors import Invalid, NotFound, RoleGroupMismatch


def assign_role(
    group: Group, user_id: str, role_id: str, *, expires_at: datetime | None = None, actor: Actor
) -> Member:
    """A repeat replaces the expiry."""
    attempt = Attempt(Write.ASSIGN_ROLE, user_id, role_id=role_id, expires_at=expires_at)
    with changing(group, actor, attempt) as change:
        member = get_member(group, user_id)
        give_role(
            change, member, role_of_group(group, role_id, actor=actor).id, future_expiry(change, expires_at)
        )
    return member


def unassign_role(group: Group, user_id: str, role_id: str, *, actor: Actor) -> Member:
    """Members may give up their own roles, but for the founder role, which moves with the ownership."""
    is_own = user_id == actor.user_id and role_id != group.founder_role_id
    attempt = Attempt(Write.GIVE_UP_ROLE if is_own else Write.UNASSIGN_ROLE, user_id, role_id=role_id)
    with changing(group, actor, attempt) as change:
        member = get_member(group, user_id)
        take_role(change, member, role_id)
    return member


def role_of_group(group: Group, role_id: str, *, actor: Actor | None = None) -> Role:
    """An acting player is not told of another group's role unless they are sure to know of that group."""
    role = get_role(group.game_id, role_id)
    if role.group_id == group.id:
        return role
    if actor and actor.is_acting:
        visible = Group.objects.filter(id=role.group_id).visible_to(str(actor.user_id))
        if actor.is_client or not visible.exists():
            raise NotFound("role not found")
    raise RoleGroupMismatch("that role belongs to another group")


def future_expiry(change: Change, expires_at: datetime | None) -> datetime | None:
    expires_at = expires_at and clock.to_milliseconds(expires_at)
    if expires_at is not None and expires_at <= change.now:
        raise Invalid({"expiresAt": "must be in the future; for no expiry leave it out"})
    return expires_at


def give_role(change: GroupChange, member: Member, role_id: str, expires_at: datetime | None = None) -> None:
    if role_id not in member.held_roles:
        assignment = RoleAssignment(member=member, role_id=role_id, expires_at=expires_at)
        if not insert(assignment, ignore_conflicts=True):
            end_assignment(change, member, role_id, expired=True)  # The sweep has not come by yet.
            insert(assignment)
    elif member.held_roles[role_id] != expires_at:
        _assignment(member, role_id).update(expires_at=expires_at)
    else:
        return
    member.held_roles[role_id] = expires_at
    until: dict[str, Any] = {"expiresAt": clock.iso(expires_at)} if expires_at else {}
    change.audit(AuditAction.ROLE_ASSIGNED, member.user_id, memberId=member.id, roleId=role_id, **until)
    _emit_role_changed(change, member, added=[role_id], removed=[], **until)


def give_role_if_it_exists(change: GroupChange, member: Member, role_id: str | None) -> None:
    """A group's default role can be any text, and its founder role may have been deleted."""
    if role_id is not None and change.group.roles.filter(id=role_id).exists():
        give_role(change, member, role_id)


def take_role(change: GroupChange, member: Member, role_id: str) -> None:
    if role_id in member.held_roles:
        del member.held_roles[role_id]
        end_assignment(change, member, role_id)


def end_assignment(change: GroupChange, member: Member, role_id: str, *, expired: bool = False) -> None:
    _assignment(member, role_id).delete()
    why: dict[str, Any] = {"expired": True} if expired else {}
    change.audit(AuditAction.ROLE_UNASSIGNED, member.user_id, memberId=member.id, roleId=role_id, **why)
    _emit_role_changed(change, member, added=[], removed=[role_id], **why)


def _assignment(member: Member, role_id: str) -> QuerySet[RoleAssignment]:
    return RoleAssignment.with_expired.filter(member=member, role_id=role_id)


def _emit_role_changed(change: GroupChange, member: Member, **fields: Any) -> None:
    by = None if fields.get("expired") else change.actor.user_id
    change.emit(EventType.ROLE_CHANGED, **about_member(member), **fields, actorUserId=by)
