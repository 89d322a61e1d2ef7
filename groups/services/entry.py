"""Coming into a group. Every way in ends at `admit`, so bans, the cap and the policy cannot be missed."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple, TypedDict, Unpack

from django.db import transaction

from audit.changes import Change
from audit.entries.actions import AuditAction
from events.types import EventType
from games.actors import Actor
from games.models import Player
from games.players import PlayerLock
from groups.models import Group, JoinRequest, JoinRequestStatus, Member, Status, Visibility
from groups.queries.lookups import find_member, get_member
from groups.rules.attempts import Attempt, Write
from groups.rules.policy import find_policy
from groups.rules.requirements import check_requirements
from groups.services.assignments import give_role, give_role_if_it_exists, role_of_group, take_role
from groups.services.change import GroupChange, also_changing, changing
from groups.services.decisions import decide
from groups.services.departure import leave
from groups.services.limits import check_entry_limits, memberships_of_kind
from groups.services.locks import lock_growing, lock_names
from groups.services.overrides import remove_override
from groups.services.ownership import pass_ownership
from groups.services.passcodes import check_passcode
from groups.services.revocation import revoke_addressed_to
from groups.services.status import check_not_banned, new_member, set_status
from groups.wire import member_wire
from junjo.db.prepared import Param, Prepared
from junjo.errors import AlreadyMember, GroupFull, PermissionDenied

_PENDING_REQUEST = Prepared(
    JoinRequest.objects.filter(
        group_id=Param("group"), player_id=Param("player"), status=JoinRequestStatus.PENDING
    )
)


class WayIn(TypedDict, total=False):
    """What the audit entry says of how a player came in."""

    via: str
    code: str
    requestId: str


class Added(NamedTuple):
    member: Member
    is_new: bool


def join_group(
    group: Group, user_id: str, *, passcode: str | None = None, leave_others: bool = False, actor: Actor
) -> Member:
    """A player walks in by themselves."""
    attempt = Attempt(Write.JOIN, user_id)
    while True:
        if group.has_passcode or group.visibility != Visibility.PUBLIC:
            # Checked before the passcode, so that a denied player spends no attempt.
            policy = find_policy(group.game_id, group.kind) if actor.is_client else None
            GroupChange(group, actor, policy).authorize(attempt)
        _check_public(group)
        checked_against = group.passcode_hash
        check_passcode(group, user_id, passcode)
        with entering(group, user_id, actor, attempt, leave_others=leave_others) as (change, others):
            # The visibility or the passcode may have changed while it was checked, outside the lock.
            if group.visibility == Visibility.PUBLIC and group.passcode_hash == checked_against:
                return admit(change, user_id, leaving=others, via="public-join")


def add_member(
    group: Group, user_id: str, *, role_id: str | None = None, leave_others: bool = False, actor: Actor
) -> Added:
    """Put a player in, whatever the visibility, passcode or cooldown. One who returns keeps their roles."""
    with entering(group, user_id, actor, None, leave_others=leave_others) as (change, others):
        role = role_of_group(group, role_id) if role_id else None
        member = find_member(group, user_id)
        if member is None or not member.is_active:
            member = admit(change, user_id, role_id=role_id, placed=True, leaving=others, via="admin-add")
            return Added(member, is_new=True)
        check_not_banned(change, member.player, member)
        leave_all(change, others, user_id)
        if role:
            give_role(change, member, role.id)
        return Added(member, is_new=False)


@contextmanager
def entering(
    group: Group, user_id: str, actor: Actor, attempt: Attempt | None, *, leave_others: bool
) -> Iterator[tuple[GroupChange, list[Group]]]:
    """`changing`, and with `leave_others` also the player's other groups of the kind, locked."""
    if not leave_others:
        with changing(group, actor, attempt) as change:
            yield change, []
        return
    with transaction.atomic():
        others = lock_other_groups(group, user_id, actor)
        with changing(group, actor, attempt) as change:
            yield change, others


def lock_other_groups(group: Group, user_id: str, actor: Actor, *, names_too: bool = False) -> list[Group]:
    """Lock the group and the player's others of its kind, then the player. Returns those others."""
    others = memberships_of_kind(group).filter(player__game_id=group.game_id, player__user_id=user_id)

    def lock_the_rest() -> None:
        if names_too:
            lock_names(group.game_id, group.kind)
        Change(group.game_id, actor).player(user_id, PlayerLock.COUNTING)

    locked = lock_growing(lambda: [group.id, *others.values_list("group_id", flat=True)], then=lock_the_rest)
    return [other for other in locked if other.id != group.id]


def admit(
    change: GroupChange,
    user_id: str,
    *,
    role_id: str | None = None,
    invitation_id: str | None = None,
    placed: bool = False,
    leaving: Sequence[Group] = (),
    **how: Unpack[WayIn],
) -> Member:
    """Make the player an active member; `how` goes into the audit entry.

    Someone `placed` there by the game keeps the rank that they had. Anyone else starts without it.
    """
    group = change.group
    player = lock_entrant(change, user_id)
    member = None if player.is_new else find_member(group, user_id)
    check_may_enter(change, player, member)
    if how.get("via") == "public-join":
        check_requirements(group, user_id)
    role = role_of_group(group, role_id, actor=change.actor) if role_id else None
    leave_all(change, leaving, user_id)
    check_entry_limits(change, player, ignore_cooldown=placed)

    if member is None:
        member = new_member(change, player, Status.ACTIVE, invitation_id=invitation_id)
    else:
        member.player = player
        if not placed:
            _strip_rank(change, member)
        set_status(
            change,
            member,
            Status.ACTIVE,
            returned_at=change.now,
            left_at=None,
            banned_until=None,
            banned_by_id=None,
            invitation_id=invitation_id,
        )
    told = {"invitationId": invitation_id, **how} if invitation_id else how
    # Whoever approves a request is named in that entry. This one is the player's own.
    by = player if "requestId" in how else None if placed else change.unless_actor_is_named(player)
    change.audit(AuditAction.MEMBER_JOINED, user_id, by=by, memberId=member.id, **told)
    change.emit(EventType.MEMBER_JOINED, userId=user_id, memberId=member.id, member=member_wire(member))

    if change.policy.owned and group.member_count == 1:
        pass_ownership(change, None, member, via="created")
    elif how.get("via") == "creator":
        give_role_if_it_exists(change, member, group.founder_role_id)
    if role:
        give_role(change, member, role.id)
    elif not member.held_roles:
        give_role_if_it_exists(change, member, group.default_role_id)

    # They are in, so neither another invitation nor a request of theirs has anything left to wait for.
    requests = list if player.is_new else _PENDING_REQUEST.later(group=group.id, player=player.id)
    revoke_addressed_to(change, user_id, except_id=invitation_id)
    for pending in requests():
        pending.player = player
        decide(change, pending, JoinRequestStatus.APPROVED)
    return member


def lock_entrant(change: GroupChange, user_id: str) -> Player:
    """Call it before anything is audited, which would lock the actor out of order."""
    return change.player(user_id, PlayerLock.COUNTING if change.policy.limits_entry else PlayerLock.NAMING)


def check_may_enter(change: GroupChange, player: Player, member: Member | None) -> None:
    check_not_banned(change, player, member)
    if member and member.is_active:
        raise AlreadyMember("this user is already a member of the group")
    if change.group.is_full:
        raise GroupFull(f"the group is full: its limit is {change.group.max_members} members")


def leave_all(change: GroupChange, groups: Sequence[Group], user_id: str) -> None:
    for group in groups:
        with also_changing(group, change) as elsewhere:
            leave(elsewhere, get_member(group, user_id))


def _strip_rank(change: GroupChange, member: Member) -> None:
    """Denying overrides stay, so that leaving and returning cannot shake off a mute."""
    for role_id in member.role_ids:
        take_role(change, member, role_id)
    for override in member.overrides.filter(granted=True).order_by("permission"):
        remove_override(change, override)


def _check_public(group: Group) -> None:
    group.check_not_hidden()
    if group.visibility == Visibility.INVITE_ONLY:
        raise PermissionDenied("this group can be joined only by invitation")
