"""Taking an erased player out of the groups' live rows. Each step finds what is left, so all can resume."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import F, QuerySet

from games.actors import Actor
from groups.models import Group, Invitation, JoinRequest, JoinRequestStatus, Member, Status
from groups.privacy.footprint import Footprint
from groups.privacy.scrubbing import Scrubber
from groups.services.assignments import take_role
from groups.services.change import GroupChange, changing, seconds_ahead_of_clock
from groups.services.decisions import decide
from groups.services.departure import departing, record_leaving
from groups.services.locks import lock_all
from groups.services.overrides import remove_override
from groups.services.revocation import revoke
from junjo.db.batches import batches_until_empty
from junjo.errors import NotFound
from junjo.jobs import Steps

# Of memberships or invitations, or of one member's roles and overrides.
BATCH_SIZE = 100


def rename_members(members: QuerySet[Member], user_id: str, alias: str) -> None:
    """From here on no check or lookup finds them by the id. Their groups must be locked."""
    Group.with_gone.filter(id__in=members.values("group_id"), owner_user_id=user_id).update(
        owner_user_id=alias
    )
    members.update(
        user_id=alias,
        folded_user_id=alias,
        metadata={},
        notes_public=None,
        notes_private=None,
        version=F("version") + 1,
    )


def withdrawal_steps(held: Footprint, scrubber: Scrubber, actor: Callable[[], Actor]) -> Steps:
    """`held` is the footprint of the id, whose player is already under the alias."""
    alias, nobody = scrubber.alias, Footprint(held.game_id, scrubber.alias)
    members = Member.objects.of_player(held.game_id, alias)
    for batch in batches_until_empty(members.filter(user_id=held.user_id), BATCH_SIZE):
        with transaction.atomic():
            lock_all(Group.with_gone.filter(id__in=batch.values("group_id")))
            rename_members(batch, held.user_id, alias)
        yield None

    yield from _update(held.invitations_spent, used_by=scrubber.internal_alias)
    yield from _update(nobody.join_requests.exclude(message=None, reason=None), message=None, reason=None)
    yield from _update(nobody.ban_records.exclude(reason=None), reason=None)
    for batch in batches_until_empty(held.invitations, BATCH_SIZE):
        for group_id, ids in _by_group(batch.values_list("group_id", "id")).items():
            invitations = Invitation.objects.filter(id__in=ids)
            yield from _in_group(group_id, actor, partial(_revoke_as_alias, invitations, alias))
            invitations.update(target_user_id=alias)  # In case the group has gone.

    pending = nobody.join_requests.filter(status=JoinRequestStatus.PENDING)
    for group_id, request_id in list(pending.values_list("group_id", "id")):
        yield from _in_group(group_id, actor, partial(_withdraw_request, request_id))
    for group_id, member_id in list(members.values_list("group_id", "id")):
        yield from _in_group(group_id, actor, partial(_withdraw_member, member_id))


def _in_group(group_id: str, actor: Callable[[], Actor], work: Callable[[GroupChange], bool]) -> Steps:
    """A transaction at a time, until `work` says that it has finished."""
    group, is_finished = Group(id=group_id), False
    while not is_finished:
        try:
            with changing(group, actor(), deleted_too=True) as change:
                is_finished = work(change)
        except NotFound:
            return  # It is deleted for good, and its rows are on their way out.
        yield None if is_finished else seconds_ahead_of_clock(group)


def _revoke_as_alias(invitations: QuerySet[Invitation], alias: str, change: GroupChange) -> bool:
    invitations.update(target_user_id=alias)
    revoke(change, invitations)
    return True


def _withdraw_request(request_id: str, change: GroupChange) -> bool:
    for pending in JoinRequest.objects.filter(id=request_id, status=JoinRequestStatus.PENDING):
        decide(change, pending, JoinRequestStatus.WITHDRAWN)
    return True


def _withdraw_member(member_id: str, change: GroupChange) -> bool:
    for member in Member.objects.filter(id=member_id).with_role_ids():
        role_ids = member.role_ids[:BATCH_SIZE]
        overrides = list(member.overrides.order_by("permission")[: BATCH_SIZE - len(role_ids)])
        for role_id in role_ids:
            take_role(change, member, role_id)
        for override in overrides:
            remove_override(change, override)
        if len(role_ids) + len(overrides) == BATCH_SIZE:
            return False
        if member.is_active:
            with departing(change, member, Status.LEFT, cools=False):
                record_leaving(change, member, erased=True)
    return True


def _update(rows: QuerySet[Any], **values: Any) -> Steps:
    for batch in batches_until_empty(rows):
        batch.update(**values)
        yield None


def _by_group(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    ids = defaultdict(list)
    for group_id, row_id in pairs:
        ids[group_id].append(row_id)
    return ids
