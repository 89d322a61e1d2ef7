"""A member's status. All changes to it go through here, which keeps the group's count true."""

from datetime import datetime
from typing import TypedDict, Unpack

from games.bans import check_not_banned_from_game
from games.models import Player
from groups.models import Member, Status
from groups.queries.lookups import BANNED_FROM_GROUP
from groups.services.change import GroupChange
from junjo.db.saving import insert, save_fields
from junjo.errors import Banned
from junjo.names.folding import fold


class StatusFields(TypedDict, total=False):
    left_at: datetime | None
    banned_until: datetime | None
    banned_by_id: str | None
    invitation_id: str | None
    returned_at: datetime


def new_member(change: GroupChange, player: Player, status: Status, **fields: Unpack[StatusFields]) -> Member:
    member = Member(
        group_id=change.group.id,
        player=player,
        user_id=player.user_id,
        folded_user_id=fold(player.user_id),
        status=status.value,
        joined_at=change.now,
        status_since=change.group.last_event_number + 1,
        **fields,
    )
    member.held_roles = {}
    insert(member)
    change.group.member_count += member.is_active
    return member


def set_status(change: GroupChange, member: Member, status: Status, **fields: Unpack[StatusFields]) -> None:
    """If they become active or cease to be, the next event of the change must be the one that says so."""
    difference = (status == Status.ACTIVE) - member.is_active
    change.group.member_count += difference
    since = change.group.last_event_number + 1 if difference else member.status_since
    save_fields(member, status=status.value, status_since=since, **fields)


def check_not_banned(change: GroupChange, player: Player, member: Member | None) -> None:
    if not player.is_new:
        check_not_banned_from_game(change.game_id, player.user_id)
    if member and member.is_banned_at(change.now):
        raise Banned(BANNED_FROM_GROUP)
