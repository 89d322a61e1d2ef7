"""Inviting players, and what they do with the code."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any, NotRequired, TypedDict

from audit.entries.actions import AuditAction
from events.types import EventType
from games.actors import Actor
from games.bans import BANNED_FROM_GAME
from games.models import GameBan, Player
from games.players import PlayerLock
from games.privacy import check_not_being_erased
from groups.models import Group, Invitation, Member
from groups.queries.lookups import BANNED_FROM_GROUP, get_invitation
from groups.roster import Roster
from groups.rules.attempts import Attempt, Write
from groups.services import client_limits
from groups.services.change import GroupChange, changing
from groups.services.entry import admit, entering
from groups.services.revocation import revoke, revoke_addressed_to
from groups.services.status import check_not_banned
from groups.wire import invitation_wire
from junjo.clock import iso
from junjo.db.saving import save_fields
from junjo.errors import (
    DenialReason,
    InvitationExpired,
    InvitationUsed,
    NotFound,
    PermissionDenied,
    PlayerDenied,
)
from players.access import blocked_among


class RowErrorWire(TypedDict):
    row: int
    reason: str


class BulkInviteWire(TypedDict):
    invited: int
    skipped: int
    errors: list[RowErrorWire]
    # Only when a first line that could have been an id was taken for a heading.
    heading: NotRequired[str]


def create_invitation(
    group: Group,
    *,
    target_user_id: str | None = None,
    role_id: str | None = None,
    expires_in: timedelta | None = None,
    max_uses: int = 1,
    actor: Actor,
) -> Invitation:
    """Membership, bans and the role are not checked until someone accepts."""
    with changing(group, actor, Attempt(Write.INVITE, target_user_id, role_id=role_id)) as change:
        maker = _lock_maker(change)
        if (
            maker
            and target_user_id is not None
            and blocked_among(group.game_id, maker.user_id, [target_user_id])
        ):
            raise NotFound("user not found")  # As for a friend request: a blocked player is not told so.
        invitation = Invitation(
            group=group,
            target_user_id=target_user_id,
            role_id=role_id,
            max_uses=max_uses,
            created_at=change.now,
            expires_at=change.now + expires_in if expires_in else None,
        )
        _issue(change, [invitation], source="admin" if actor.is_operator else None)
    return invitation


def bulk_invite(
    group: Group,
    roster: Roster,
    *,
    role_id: str | None = None,
    expires_in: timedelta | None = None,
    actor: Actor,
) -> BulkInviteWire:
    errors = [RowErrorWire(row=row, reason=reason) for row, reason in roster.errors]
    first_rows: dict[str, int] = {}
    for row, user_id in roster.entries:
        first_rows.setdefault(user_id, row)
    with changing(group, actor, Attempt(Write.INVITE, role_id=role_id)) as change:
        maker = _lock_maker(change)
        blocked = blocked_among(group.game_id, maker.user_id, first_rows.keys()) if maker else set()
        members = {member.user_id: member for member in group.members.filter(user_id__in=first_rows)}
        game_bans = GameBan.objects.unexpired().filter(
            player__game=group.game_id, player__user_id__in=first_rows
        )
        banned = set(game_bans.values_list("player__user_id", flat=True))
        waiting = (
            group.invitations.unused()
            .unexpired()
            .with_role_not_deleted()
            .filter(target_user_id__in=first_rows)
        )
        already_invited = set(waiting.valid_in_bulk().values_list("target_user_id", flat=True))
        invitations = []
        for user_id, row in first_rows.items():
            member = members.get(user_id)
            if member and member.is_active:
                continue
            if user_id in banned:
                errors.append({"row": row, "reason": BANNED_FROM_GAME})
            elif member and member.is_banned_at(change.now):
                errors.append({"row": row, "reason": BANNED_FROM_GROUP})
            elif user_id not in already_invited and user_id not in blocked:
                invitations.append(
                    Invitation(
                        group=group,
                        target_user_id=user_id,
                        role_id=role_id,
                        created_at=change.now,
                        expires_at=change.now + expires_in if expires_in else None,
                    )
                )
        _issue(change, invitations, source="bulk-invite")
    skipped = len(roster.entries) + len(roster.errors) - len(invitations) - len(errors)
    result = BulkInviteWire(invited=len(invitations), skipped=skipped, errors=errors)
    return {**result, "heading": roster.heading} if roster.heading else result


def accept_invitation(
    invitation: Invitation, user_id: str, *, leave_others: bool = False, actor: Actor
) -> Member:
    """Lets the player in whatever the visibility or passcode. An error leaves the code as it was."""
    attempt = Attempt(Write.USE_INVITATION, user_id)
    with entering(invitation.group, user_id, actor, attempt, leave_others=leave_others) as (change, others):
        invitation = _still_usable(change, invitation, user_id)
        member = admit(
            change,
            user_id,
            role_id=invitation.role_id,
            invitation_id=invitation.id,
            leaving=others,
            code=invitation.code,
        )
        save_fields(invitation, use_count=invitation.use_count + 1)
        if invitation.use_count == invitation.max_uses:
            save_fields(invitation, used_at=change.now, used_by=member.player.junjo_user_id)
        elif invitation.target_user_id is not None:
            revoke_addressed_to(change, user_id)  # Its other uses would undo a kick.
    return member


def decline_invitation(invitation: Invitation, user_id: str | None = None, *, actor: Actor) -> None:
    """Spends the code, unless it is an open one for several players: one of them cannot speak for all."""
    if actor.is_acting:
        user_id = user_id or actor.user_id
    with changing(invitation.group, actor, Attempt(Write.USE_INVITATION, user_id)) as change:
        invitation = _still_usable(change, invitation, user_id)
        if invitation.target_user_id is not None or invitation.max_uses == 1:
            used_by = None if user_id is None else change.player(user_id).junjo_user_id
            save_fields(invitation, used_at=change.now, used_by=used_by)
            change.emit(EventType.INVITATION_DECLINED, invitation=invitation_wire(invitation))


def revoke_invitation(invitation: Invitation, *, actor: Actor) -> None:
    """A spent code stays, as a record. A void one goes too, so that it cannot become good again."""
    with changing(invitation.group, actor, Attempt(Write.INVITE), deleted_too=not actor.is_acting) as change:
        unused = Invitation.objects.filter(id=invitation.id).unused()
        # The protocol gives a game's own revocation no entry.
        if actor.is_operator and unused.exists():
            told: dict[str, Any] = {"invitationId": invitation.id, "roleId": invitation.role_id}
            change.audit(AuditAction.INVITATION_REVOKED, invitation.target_user_id, **told)
        revoke(change, unused)


def _still_usable(change: GroupChange, invitation: Invitation, user_id: str | None) -> Invitation:
    """Read it again, now that the lock has put racers in a line."""
    invitation = get_invitation(change.game_id, invitation.code)
    if invitation.used_at is not None:
        raise InvitationUsed("this invitation has been used")
    if invitation.is_expired_at(change.now):
        raise InvitationExpired("this invitation has expired")
    if user_id is not None and invitation.target_user_id not in (None, user_id):
        told = "this invitation is for another user"
        raise PlayerDenied(DenialReason.NOT_SELF, told) if change.actor.is_acting else PermissionDenied(told)
    return invitation


def _lock_maker(change: GroupChange) -> Player | None:
    """The acting player. A game ban or a block of theirs now either has committed or has to wait."""
    if not change.actor.is_acting:
        return None
    maker = change.player(str(change.actor.user_id), PlayerLock.COUNTING)
    check_not_banned(change, maker, None)
    return maker


def _issue(change: GroupChange, invitations: Sequence[Invitation], *, source: str | None) -> None:
    """A player's personal invitation replaces those that players made for the same target."""
    targets = [invitation.target_user_id for invitation in invitations if invitation.target_user_id]
    check_not_being_erased(change.game_id, targets)
    if maker := change.accountable_player:
        for invitation in invitations:
            invitation.created_by = maker
        targets = [one.target_user_id for one in invitations if one.target_user_id is not None]
        revoke(change, Invitation.objects.open_by_players().filter(target_user_id__in=targets))
        client_limits.INVITATIONS.check(change, change.group.invitations.filter(created_by=maker).usable())
    Invitation.objects.bulk_create(invitations)
    for invitation in invitations:
        extras: dict[str, Any] = {"source": source} if source else {}
        if invitation.max_uses != 1:
            extras["maxUses"] = invitation.max_uses
        change.audit(
            AuditAction.MEMBER_INVITED,
            invitation.target_user_id,
            invitationId=invitation.id,
            code=invitation.code,
            targetUserId=invitation.target_user_id,
            roleId=invitation.role_id,
            expiresAt=iso(invitation.expires_at),
            **extras,
        )
        change.emit(EventType.MEMBER_INVITED, invitation=invitation_wire(invitation))
