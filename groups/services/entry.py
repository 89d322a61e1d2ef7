"""Coming into a group. Every way in ends at `admit`, so bans and the cap cannot be missed."""

from typing import NamedTuple, TypedDict, Unpack

from audit.entries.actions import AuditAction
from events.types import EventType
from games.actors import Actor
from games.models import Player
from games.players import ensure_player
from groups.models import Group, JoinRequestStatus, Member, Status, Visibility
from groups.queries.lookups import find_member
from groups.services.assignments import give_role, role_of_group, take_role
from groups.services.change import GroupChange, changing
from groups.services.decisions import decide
from groups.services.overrides import remove_override
from groups.services.passcodes import check_passcode
from groups.services.standing import new_member, refuse_if_banned, set_status
from groups.wire import member_wire
from junjo.errors import AlreadyMember, GroupFull, NotFound, PermissionDenied


class WayIn(TypedDict, total=False):
    """What the audit entry says of how a player came in."""

    via: str
    code: str
    requestId: str


class Added(NamedTuple):
    member: Member
    is_new: bool


def join_group(group: Group, user_id: str, *, passcode: str | None = None, actor: Actor) -> Member:
    """A player walks in by themselves."""
    while True:
        _refuse_unless_public(group)
        checked_against = group.passcode_hash
        check_passcode(group, user_id, passcode)
        with changing(group, actor) as change:
            # The door may have changed while the passcode was being checked, outside the lock.
            if group.visibility == Visibility.PUBLIC and group.passcode_hash == checked_against:
                return admit(change, user_id, via="public-join")


def add_member(group: Group, user_id: str, *, role_id: str | None = None, actor: Actor) -> Added:
    """Put a player in, whatever the visibility or passcode. One who returns keeps their roles."""
    with changing(group, actor) as change:
        role = role_of_group(group, role_id) if role_id else None
        member = find_member(group, user_id)
        if member is None or not member.is_active:
            return Added(admit(change, user_id, role_id=role_id, placed=True, via="admin-add"), is_new=True)
        refuse_if_banned(change, member.player, member)
        if role:
            give_role(change, member, role.id)
        return Added(member, is_new=False)


def admit(
    change: GroupChange,
    user_id: str,
    *,
    role_id: str | None = None,
    invitation_id: str | None = None,
    placed: bool = False,
    **how: Unpack[WayIn],
) -> Member:
    """Make the player an active member; `how` goes into the audit entry.

    Someone `placed` there by the game keeps the rank that they had. Anyone else starts without it.
    """
    group = change.group
    player = ensure_player(group.game_id, user_id)
    member = find_member(group, user_id)
    refuse_entry(change, player, member)
    role = role_of_group(group, role_id) if role_id else None

    if member is None:
        member = new_member(change, player, Status.ACTIVE, invitation_id=invitation_id)
    else:
        member.player = player
        if not placed:
            _strip_rank(change, member)
        set_status(
            change, member, Status.ACTIVE, left_at=None, banned_until=None, invitation_id=invitation_id
        )
    told = {"invitationId": invitation_id, **how} if invitation_id else how
    change.audit(
        AuditAction.MEMBER_JOINED, user_id, by=None if placed else player, memberId=member.id, **told
    )
    change.emit(EventType.MEMBER_JOINED, userId=user_id, member=member_wire(member))

    if role is None and not member.role_ids and group.default_role_id:
        role = group.roles.filter(id=group.default_role_id).first()
    if role:
        give_role(change, member, role.id)
    if group.accepts_requests:
        # They are in, so a request of theirs has nothing left to wait for.
        for pending in player.join_requests.filter(group=group, status=JoinRequestStatus.PENDING):
            decide(change, pending, JoinRequestStatus.APPROVED)
    return member


def refuse_entry(change: GroupChange, player: Player, member: Member | None) -> None:
    refuse_if_banned(change, player, member)
    if member and member.is_active:
        raise AlreadyMember("this user is already a member of the group")
    if change.group.is_full:
        raise GroupFull(f"the group is full: its limit is {change.group.max_members} members")


def _strip_rank(change: GroupChange, member: Member) -> None:
    """Denying overrides stay, so that leaving and returning cannot shake off a mute."""
    for role_id in list(member.role_ids):
        take_role(change, member, role_id)
    for override in member.overrides.filter(granted=True).order_by("permission"):
        remove_override(change, override)


def _refuse_unless_public(group: Group) -> None:
    if group.visibility == Visibility.SECRET:
        raise NotFound("group not found")
    if group.visibility == Visibility.INVITE_ONLY:
        raise PermissionDenied("this group can be joined only by invitation")
