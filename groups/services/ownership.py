"""Who owns a group."""

from typing import Literal

from audit.entries.actions import AuditAction
from events.types import EventType
from games.actors import Actor
from games.bans import check_not_banned_from_game
from groups.models import Group, Member
from groups.queries.lookups import find_member
from groups.rules.attempts import Attempt, Write
from groups.services.assignments import give_role_if_it_exists, take_role
from groups.services.change import GroupChange, changing
from groups.wire import group_wire
from junjo.db.saving import save_fields
from junjo.errors import NotFound


def set_owner(group: Group, user_id: str | None, *, actor: Actor) -> Group:
    """Hand the group to an active member, or with None leave it without an owner."""
    with changing(group, actor, Attempt(Write.HAND_OVER, user_id)) as change:
        heir = None if user_id is None else find_member(group, user_id)
        if user_id is not None and not (heir and heir.is_active):
            raise NotFound("member not found: the owner must be an active member")
        if heir and actor.is_acting:
            check_not_banned_from_game(group.game_id, heir.user_id)  # They could not even hand it back.
        if user_id != group.owner_user_id:
            former = find_member(group, group.owner_user_id) if group.owner_user_id else None
            pass_ownership(change, former, heir, via="hand-over")
    return group


def pass_ownership(
    change: GroupChange,
    former: Member | None,
    heir: Member | None,
    *,
    via: Literal["created", "hand-over", "succession", "inactivity"],
) -> None:
    group, after = change.group, heir.user_id if heir else None
    change.audit(AuditAction.GROUP_OWNER_CHANGED, after, before=group.owner_user_id, after=after, via=via)
    save_fields(group, owner_user_id=after, updated_at=change.now)
    change.emit(EventType.GROUP_UPDATED, group=group_wire(group))
    if former and group.founder_role_id:
        take_role(change, former, group.founder_role_id)
    if former and former.is_active and not former.held_roles:
        give_role_if_it_exists(change, former, group.default_role_id)
    if heir:
        give_role_if_it_exists(change, heir, group.founder_role_id)
