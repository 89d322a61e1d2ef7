"""Bans from one group, and from the whole game. A ban runs out silently: no row changes."""

from datetime import datetime

from audit.entries.actions import AuditAction
from events.types import EventType
from games.actors import Actor
from games.models import Player
from games.players import ensure_player
from groups.models import BanKind, BanRecord, GameBan, Group, Member, Status
from groups.queries.lookups import find_member, get_game_ban, get_member
from groups.services.change import Change, changing, changing_game
from groups.services.standing import new_member, set_status
from junjo.clock import iso, to_milliseconds
from junjo.errors import NotFound


def ban_member(
    group: Group, user_id: str, *, reason: str | None = None, expires_at: datetime | None = None, actor: Actor
) -> Member:
    """Works on someone who was never a member too. A repeat replaces the ban."""
    expires_at = expires_at and to_milliseconds(expires_at)
    with changing(group, actor) as change:
        player = ensure_player(group.game_id, user_id)
        member = find_member(group, user_id)
        if member is None:
            member = new_member(change, player, Status.BANNED, left_at=change.now, banned_until=expires_at)
        else:
            set_status(
                change, member, Status.BANNED, left_at=member.left_at or change.now, banned_until=expires_at
            )
        _add_history(change, player, group, BanKind.SET, reason, expires_at)
        change.audit(
            AuditAction.MEMBER_BANNED, user_id, memberId=member.id, reason=reason, bannedUntil=iso(expires_at)
        )
        change.emit(EventType.MEMBER_BANNED, userId=user_id, reason=reason, bannedUntil=iso(expires_at))
    return member


def unban_member(group: Group, user_id: str, *, actor: Actor) -> Member:
    """The player is not put back in: they may now enter like anyone else."""
    with changing(group, actor) as change:
        member = get_member(group, user_id)
        if member.status != Status.BANNED:
            raise NotFound("this user is not banned from the group")
        set_status(change, member, Status.LEFT, banned_until=None)
        _add_history(change, member.player, group, BanKind.LIFTED)
        change.audit(AuditAction.MEMBER_UNBANNED, user_id, memberId=member.id)
        change.emit(EventType.MEMBER_UNBANNED, userId=user_id)
    return member


def ban_from_game(
    game_id: str, user_id: str, *, reason: str | None = None, expires_at: datetime | None = None, actor: Actor
) -> GameBan:
    """Keeps the player from entering groups; the memberships that they have stay."""
    expires_at = expires_at and to_milliseconds(expires_at)
    with changing_game(game_id, actor) as change:
        player = ensure_player(game_id, user_id)
        _lock_bans_of(game_id, user_id)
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
            EventType.GAME_USER_BANNED, junjoUserId=player.junjo_user_id, reason=reason, expiresAt=until
        )
    return ban


def unban_from_game(game_id: str, user_id: str, *, actor: Actor) -> None:
    with changing_game(game_id, actor) as change:
        _lock_bans_of(game_id, user_id)
        ban = get_game_ban(game_id, user_id, expired_too=True)
        _add_history(change, ban.player, None, BanKind.LIFTED)
        change.audit(AuditAction.GAME_USER_UNBANNED, user_id, gameBanId=ban.id)
        change.emit(EventType.GAME_USER_UNBANNED, junjoUserId=ban.player.junjo_user_id)
        ban.delete()


def _lock_bans_of(game_id: str, user_id: str) -> None:
    """The player's row stands in for a ban that may not exist yet."""
    list(Player.objects.select_for_update(no_key=True).filter(game_id=game_id, user_id=user_id))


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
