"""A member's status. All changes to it go through here, which keeps the group's count true."""

from datetime import datetime
from typing import TypedDict, Unpack

from games.models import Player
from groups.models import GameBan, Member, Status
from groups.services.change import GroupChange
from junjo.db.prepared import Param, Prepared, insert, update
from junjo.errors import Banned
from junjo.text import fold

BANNED_FROM_GAME = "user is banned from this game"
BANNED_FROM_GROUP = "user is banned from this group"

_GAME_BAN = Prepared(GameBan.objects.filter(player_id=Param("player")))


class StandingFields(TypedDict, total=False):
    left_at: datetime | None
    banned_until: datetime | None
    invitation_id: str | None


def new_member(
    change: GroupChange, player: Player, status: Status, **fields: Unpack[StandingFields]
) -> Member:
    member = Member(
        group_id=change.group.id,
        player=player,
        user_id=player.user_id,
        folded_user_id=fold(player.user_id),
        status=status.value,
        joined_at=change.now,
        **fields,
    )
    member.role_ids = []
    insert(member)
    change.group.member_count += member.is_active
    return member


def set_status(change: GroupChange, member: Member, status: Status, **fields: Unpack[StandingFields]) -> None:
    change.group.member_count += (status == Status.ACTIVE) - member.is_active
    update(member, status=status.value, **fields)


def refuse_if_banned(change: GroupChange, player: Player, member: Member | None) -> None:
    game_ban = _GAME_BAN.first(player=player.id)
    if game_ban and game_ban.holds_at(change.now):
        raise Banned(BANNED_FROM_GAME)
    if member and member.is_banned_at(change.now):
        raise Banned(BANNED_FROM_GROUP)
