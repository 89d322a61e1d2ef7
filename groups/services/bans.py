"""Bans from one group, and from the whole game. A ban runs out silently: no row changes."""

from datetime import datetime
from typing import Any

from audit.changes import Change, changing_game
from audit.entries.actions import AuditAction
from events.types import EventType
from games.actors import Actor
from games.models import GameBan, Player
from games.players import PlayerLock
from games.texts import check_texts
from groups.event_wire import about_member
from groups.models import (
    BanKind,
    BanRecord,
    Group,
    JoinRequest,
    JoinRequestStatus,
    Member,
    Status,
)
from groups.queries.lookups import find_member, get_game_ban, get_member
from groups.rules.attempts import Attempt, Write
from groups.services import client_limits
from groups.services.change import GroupChange, also_changing, changing, check_not_acting
from groups.services.decisions import decide
from groups.services.departure import departing, kick
from groups.services.locks import lock_growing
from groups.services.revocation import groups_to_revoke_in, revoke_made_by
from groups.services.status import new_member, set_status
from junjo.clock import iso, to_milliseconds
from junjo.errors import NotFound
from junjo.tombstones import leave_tombstones


def ban_member(
    group: Group, user_id: str, *, reason: str | None = None, expires_at: datetime | None = None, actor: Actor
) -> Member:
    """Works on someone who was never a member too. A repeat replaces the ban."""
    expires_at = expires_at and to_milliseconds(expires_at)
    with changing(group, actor, Attempt(Write.BAN, user_id, expires_at=expires_at)) as change:
        check_texts(group.game_id, actor, {"reason": reason})
        client_limits.check_may_ban(change, user_id)
        player, by = change.player(user_id), change.accountable_player
        member = find_member(group, user_id) or new_member(change, player, Status.LEFT, left_at=change.now)
        about = about_member(member)
        with departing(
            change, member, Status.BANNED, banned_until=expires_at, banned_by_id=by.id if by else None
        ):
            _add_history(change, player, group, BanKind.SET, reason, expires_at)
            told: dict[str, Any] = {"memberId": member.id, "reason": reason, "bannedUntil": iso(expires_at)}
            change.audit(AuditAction.MEMBER_BANNED, user_id, **told)
            change.emit(EventType.MEMBER_BANNED, **about | told)
    return member


def unban_member(group: Group, user_id: str, *, actor: Actor) -> Member:
    """The player is not put back in: they may now enter like anyone else."""
    with changing(group, actor, Attempt(Write.BAN, user_id)) as change:
        member = get_member(group, user_id)
        if member.status != Status.BANNED:
            raise NotFound("this user is not banned from the group")
        set_status(change, member, Status.LEFT, banned_until=None, banned_by_id=None)
        _add_history(change, member.player, group, BanKind.LIFTED)
        change.audit(AuditAction.MEMBER_UNBANNED, user_id, memberId=member.id)
        change.emit(EventType.MEMBER_UNBANNED, userId=user_id, memberId=member.id)
    return member


def ban_from_game(
    game_id: str,
    user_id: str,
    *,
    reason: str | None = None,
    expires_at: datetime | None = None,
    remove_from_groups: bool = False,
    actor: Actor,
) -> GameBan:
    """Keeps the player from entering groups. The memberships that they have stay, unless told otherwise."""
    expires_at = expires_at and to_milliseconds(expires_at)
    check_not_acting(actor)
    with changing_game(game_id, actor) as change:
        inviting = groups_to_revoke_in(game_id, user_id)
        groups = lock_growing(
            lambda: [*inviting, *(_groups_of(game_id, user_id) if remove_from_groups else ())],
            # The player's row stands in for a ban that may not exist yet.
            then=lambda: change.player(user_id, PlayerLock.ALONE),
        )
        player = change.player(user_id)
        ban = GameBan.objects.filter(player=player).first()
        if ban is None:
            ban = GameBan(game_id=game_id, banned_at=change.now)
        elif not ban.holds_at(change.now):
            ban.banned_at = change.now
        ban.player, ban.reason, ban.expires_at, ban.banned_by = (
            player,
            reason,
            expires_at,
            change.acting_player,
        )
        ban.save()
        _add_history(change, player, None, BanKind.SET, reason, expires_at)
        until = iso(expires_at)
        change.audit(AuditAction.GAME_USER_BANNED, user_id, gameBanId=ban.id, reason=reason, expiresAt=until)
        change.emit(
            EventType.GAME_USER_BANNED,
            junjoUserId=player.junjo_user_id,
            userId=player.user_id,
            reason=reason,
            expiresAt=until,
        )
        revoke_made_by(player, [group.id for group in groups])
        for group in groups if remove_from_groups else ():
            with also_changing(group, change) as in_group:
                _remove(in_group, player, reason)
    return ban


def unban_from_game(game_id: str, user_id: str, *, actor: Actor) -> None:
    check_not_acting(actor)
    with changing_game(game_id, actor) as change:
        change.player(user_id, PlayerLock.COUNTING)
        ban = get_game_ban(game_id, user_id, expired_too=True)
        _add_history(change, ban.player, None, BanKind.LIFTED)
        change.audit(AuditAction.GAME_USER_UNBANNED, user_id, gameBanId=ban.id)
        change.emit(
            EventType.GAME_USER_UNBANNED, junjoUserId=ban.player.junjo_user_id, userId=ban.player.user_id
        )
        leave_tombstones(GameBan.objects.filter(id=ban.id), game="game_id", owner="game_id", by="banned_at")
        ban.delete()


def _groups_of(game_id: str, user_id: str) -> list[str]:
    """The ids of those that the player is in, or has asked to join."""
    player = Player.objects.filter(game_id=game_id, user_id=user_id)
    joined = Member.objects.active().filter(player__in=player)
    asked = JoinRequest.objects.filter(player__in=player, status=JoinRequestStatus.PENDING)
    return list(joined.values_list("group_id", flat=True).union(asked.values_list("group_id")))


def _remove(change: GroupChange, player: Player, reason: str | None) -> None:
    for pending in player.join_requests.filter(group=change.group, status=JoinRequestStatus.PENDING):
        decide(change, pending, JoinRequestStatus.REJECTED, reason=reason)
    if (member := find_member(change.group, player.user_id)) and member.is_active:
        kick(change, member, reason)


def _add_history(
    change: Change,
    player: Player,
    group: Group | None,
    kind: BanKind,
    reason: str | None = None,
    expires_at: datetime | None = None,
) -> None:
    BanRecord.objects.create(
        player=player,
        group=group,
        kind=kind,
        reason=reason,
        expires_at=expires_at,
        actor=change.acting_player,
        event_at=change.now,
    )
