"""Erasing a player. An alias takes their place, so counts and history survive but the person does not."""

import secrets
from contextlib import suppress

from django.db.models import QuerySet

from audit.entries.actions import AuditAction
from events.types import EventType
from games.actors import Actor
from groups.models import Group, JoinRequestStatus, Status
from groups.privacy.footprint import Footprint
from groups.privacy.rewriting import rewrite_history
from groups.privacy.scrubbing import Scrubber
from groups.services.assignments import take_role
from groups.services.change import GroupChange, changing, changing_game, lock_all, lock_game
from groups.services.decisions import decide
from groups.services.overrides import remove_override
from groups.services.standing import set_status
from junjo.db.fields import new_id
from junjo.errors import NotFound


def erase_player(game_id: str, user_id: str, *, actor: Actor) -> str:
    """Returns the alias. Bans stay with it, so the id itself is free to return as a new player."""
    held = Footprint(game_id, user_id)
    with changing_game(game_id, actor) as change:
        # One erasure at a time: two could each write back the id that the other took out of a row.
        lock_game(game_id)
        lock_all(_groups_of(held))
        # This waits for any transaction that is putting the player into one more group.
        player = held.players.select_for_update().first()
        internal_ids = (player.junjo_user_id, player.own_junjo_user_id) if player else ()
        scrubber = Scrubber(user_id, f"erased-{secrets.token_hex(8)}", internal_ids, new_id())

        for group in _groups_of(held):
            with suppress(NotFound), changing(group, actor, deleted_too=True) as group_change:
                _withdraw_from(group_change, held)
        found_any = rewrite_history(held, scrubber, actor)

        held.invitations.filter(used_at=None).delete()
        held.invitations_spent.update(used_by=scrubber.internal_alias)
        held.invitations.update(target_user_id=scrubber.alias)
        held.join_requests.update(message=None, reason=None)
        held.game_bans.update(reason=None)
        held.ban_records.update(reason=None)
        held.members.update(
            user_id=scrubber.alias,
            folded_user_id=scrubber.alias,
            metadata={},
            notes_public=None,
            notes_private=None,
        )
        # A new internal id too, which cuts any link to the same person in other games.
        nobody = scrubber.internal_alias
        held.players.update(
            user_id=scrubber.alias,
            folded_user_id=scrubber.alias,
            junjo_user_id=nobody,
            own_junjo_user_id=nobody,
        )
        if player or found_any:
            change.audit(AuditAction.GAME_USER_ERASED, scrubber.alias)
            change.emit(EventType.GAME_USER_ERASED, userId=scrubber.alias)
    return scrubber.alias


def _groups_of(held: Footprint) -> QuerySet[Group]:
    ids = held.members.values_list("group_id").union(
        held.join_requests.values_list("group_id"), held.invitations.values_list("group_id")
    )
    return Group.objects.filter(id__in=ids).order_by("id")


def _withdraw_from(change: GroupChange, held: Footprint) -> None:
    for pending in held.join_requests.filter(group=change.group, status=JoinRequestStatus.PENDING):
        decide(change, pending, JoinRequestStatus.WITHDRAWN)
    for member in held.members.filter(group=change.group):
        for role_id in list(member.role_ids):
            take_role(change, member, role_id)
        for override in member.overrides.order_by("permission"):
            remove_override(change, override)
        if member.is_active:
            set_status(change, member, Status.LEFT, left_at=change.now)
            change.audit(AuditAction.MEMBER_LEFT, member.user_id, memberId=member.id, reason="left")
            # Subscribers will be told only the alias, so the member's id is how they know who went.
            change.emit(
                EventType.MEMBER_LEFT, userId=member.user_id, reason="left", memberId=member.id, erased=True
            )
