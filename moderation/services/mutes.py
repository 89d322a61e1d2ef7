"""Mutes in the whole game. Each takes the player's lock, as a post does."""

from datetime import datetime

from audit.changes import changing_game
from audit.entries.actions import AuditAction
from games.actors import Actor
from games.players import PlayerLock
from groups.services.change import check_not_acting
from junjo.clock import iso, to_milliseconds
from junjo.db.expiry import is_in_force
from junjo.errors import Invalid
from junjo.tombstones import leave_tombstones
from moderation.models import Mute
from moderation.queries.mutes import get_mute


def mute_player(
    game_id: str, user_id: str, *, reason: str | None = None, expires_at: datetime | None = None, actor: Actor
) -> Mute:
    """A repeat replaces the mute."""
    check_not_acting(actor)
    expires_at = expires_at and to_milliseconds(expires_at)
    with changing_game(game_id, actor) as change:
        if not is_in_force(expires_at, change.now):
            raise Invalid({"expiresAt": "must be in the future"})
        player = change.player(user_id, PlayerLock.COUNTING)
        mute = Mute.objects.filter(player=player).first() or Mute(game_id=game_id, muted_at=change.now)
        if not is_in_force(mute.expires_at, change.now):
            mute.muted_at = change.now
        mute.player, mute.reason, mute.expires_at = player, reason, expires_at
        mute.save()
        change.audit(AuditAction.GAME_USER_MUTED, user_id, reason=reason, expiresAt=iso(expires_at))
    return mute


def unmute_player(game_id: str, user_id: str, *, actor: Actor) -> None:
    check_not_acting(actor)
    with changing_game(game_id, actor) as change:
        change.player(user_id, PlayerLock.COUNTING)
        rows = Mute.objects.filter(id=get_mute(game_id, user_id).id)
        leave_tombstones(rows, game="game_id", owner="game_id", by="muted_at")
        rows.delete()
        change.audit(AuditAction.GAME_USER_UNMUTED, user_id)
