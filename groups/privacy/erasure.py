"""Erasing a player. An alias takes their place, so counts and history survive but the person does not."""

import secrets
from typing import Any

from django.db.models import F, QuerySet

from audit.changes import Change, changing_game
from audit.entries.actions import AuditAction
from audit.models import Operation
from events.types import EventType
from games.actors import Actor
from games.models import EarlierIdentity
from games.players import PlayerLock
from games.privacy import PRIVACY_HANDLERS
from groups.models import Group, JoinRequestStatus, Status
from groups.privacy.footprint import Footprint
from groups.privacy.rewriting import Traces, find_traces, rewrite_history
from groups.privacy.scrubbing import Scrubber
from groups.services.assignments import take_role
from groups.services.change import GroupChange, also_changing, check_not_acting
from groups.services.decisions import decide
from groups.services.departure import departing, record_leaving
from groups.services.locks import lock_game, lock_growing
from groups.services.overrides import remove_override
from groups.services.revocation import revoke
from junjo.db.fields import new_id


def prepare_erasure(game_id: str, user_id: str, *, actor: Actor) -> Traces | None:
    """The long search, for a caller who will erase inside a transaction. Call it before that begins."""
    held = Footprint(game_id, user_id)
    return find_traces(held, actor) if _is_known(held, actor) else None


def erase_player(game_id: str, user_id: str, *, traces: Traces | None = None, actor: Actor) -> str:
    """Returns the alias. Bans stay with it, so the id itself is free to return as a new player."""
    check_not_acting(actor)
    alias = f"erased-{secrets.token_hex(8)}"
    traces = traces or prepare_erasure(game_id, user_id, actor=actor)
    held = Footprint(game_id, user_id)
    with changing_game(game_id, actor.for_player(alias) if actor.user_id == user_id else actor) as change:
        # One erasure at a time: two could each write back the id that the other took out of a row.
        lock_game(game_id)
        if not _is_known(held, actor):
            return alias
        # The player is made if need be, so that a first join either has committed or has to wait.
        groups = lock_growing(
            lambda: Footprint(game_id, user_id).group_ids(),
            then=lambda: Change(game_id, actor).player(user_id, PlayerLock.ALONE),
        )
        internal_ids = tuple(tenure.junjo_user_id for tenure in held.tenures)
        scrubber = Scrubber(user_id, alias, internal_ids, new_id())
        rewrite_history(held, scrubber, actor, traces)
        _rename(held, scrubber)

        nobody = Footprint(game_id, alias)
        for group in groups:
            with also_changing(group, change) as in_group:
                _withdraw_from(in_group, nobody)
        for handler in PRIVACY_HANDLERS:
            handler.erase(change, nobody.players.get())
        nobody.departures.delete()
        change.audit(AuditAction.GAME_USER_ERASED, alias)
        change.emit(EventType.GAME_USER_ERASED, userId=alias)
    return alias


def _is_known(held: Footprint, actor: Actor) -> bool:
    """An id that is only a word in someone else's text is nobody's."""
    places: list[QuerySet[Any]] = [held.players, held.invitations, held.entries_about, held.operations]
    if actor.is_operator:
        places.append(Operation.objects.filter(game_id=None, target_type="player", target_name=held.user_id))
    return any(rows.exists() for rows in places)


def _rename(held: Footprint, scrubber: Scrubber) -> None:
    alias, nobody = scrubber.alias, scrubber.internal_alias
    Group.with_gone.filter(id__in=held.members.values("group_id"), owner_user_id=held.user_id).update(
        owner_user_id=alias
    )
    held.invitations_spent.update(used_by=nobody)
    held.invitations.update(target_user_id=alias)
    held.join_requests.update(message=None, reason=None)
    held.game_bans.update(reason=None)
    held.ban_records.update(reason=None)
    held.members.update(
        user_id=alias,
        folded_user_id=alias,
        metadata={},
        notes_public=None,
        notes_private=None,
        version=F("version") + 1,
    )
    EarlierIdentity.objects.filter(player__in=held.players).delete()
    # A new internal id too, which cuts any link to the same person in other games.
    held.players.update(user_id=alias, folded_user_id=alias, junjo_user_id=nobody, own_junjo_user_id=nobody)


def _withdraw_from(change: GroupChange, held: Footprint) -> None:
    revoke(change, held.invitations)
    for pending in held.join_requests.filter(group=change.group, status=JoinRequestStatus.PENDING):
        decide(change, pending, JoinRequestStatus.WITHDRAWN)
    for member in held.members.filter(group=change.group):
        for role_id in member.role_ids:
            take_role(change, member, role_id)
        for override in member.overrides.order_by("permission"):
            remove_override(change, override)
        if member.is_active:
            with departing(change, member, Status.LEFT, cools=False):
                record_leaving(change, member, erased=True)
