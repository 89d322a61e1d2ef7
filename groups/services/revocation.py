"""Taking back invitations. It is announced but not audited, as the protocol has it.

A player may have made any number. A write revokes one batch of them and leaves a `PendingRevocation`, which
voids the rest at once. A job then announces and deletes those.
"""

from collections.abc import Collection, Iterable

from django.db import transaction
from django.db.models import QuerySet

from audit.changes import Change
from events.types import EventType
from games.actors import Actor
from games.models import Player
from groups.models import Group, Invitation, Member, PendingRevocation
from groups.services.change import GroupChange, also_changing
from groups.services.locks import lock_all
from groups.wire import invitation_wire
from junjo import clock
from junjo.db.prepared import Param, Prepared
from junjo.jobs.kinds import Steps, job_kind
from junjo.models import Job
from junjo.tombstones import leave_tombstones

REVOCATION = Actor.system("invitation-revocation")
BATCH_SIZE = 100
GROUPS_IN_A_BATCH = 10

_ADDRESSED_TO = Prepared(
    Invitation.objects.open_by_players().filter(group_id=Param("group"), target_user_id=Param("user"))
)


def revoke(change: GroupChange, invitations: QuerySet[Invitation]) -> None:
    """Those of the change's group. A code that is already spent stays, as a record."""
    _revoke(change, invitations.filter(group=change.group, used_at=None))


def revoke_addressed_to(change: GroupChange, user_id: str, *, except_id: str | None = None) -> None:
    """Those that players made for this user id. The server's stay."""
    addressed = _ADDRESSED_TO.all(group=change.group.id, user=user_id)
    _revoke(change, [invitation for invitation in addressed if invitation.id != except_id])


def revoke_made_in_group(change: GroupChange, maker: Member) -> None:
    pending = PendingRevocation(maker_id=maker.player_id, group=change.group, made_until=change.now)
    batch = list(pending.invitations[:BATCH_SIZE])
    _revoke(change, batch)
    if len(batch) == BATCH_SIZE:
        pending.save()


def groups_to_revoke_in(game_id: str, maker_user_id: str, target_user_id: str | None = None) -> list[str]:
    """The ids of the groups to lock for `revoke_made_by`, before any player is locked."""
    maker = Player.objects.filter(game_id=game_id, user_id=maker_user_id).values("id")[:1]
    made = Invitation.objects.open_by_players().filter(created_by=maker)
    return _first_groups(made if target_user_id is None else made.filter(target_user_id=target_user_id))


def revoke_made_by(maker: Player, locked_ids: Collection[str], *, target: Player | None = None) -> None:
    """In every group. The maker must be locked, so that no other is being made meanwhile."""
    pending = PendingRevocation(maker=maker, target=target, made_until=clock.now())
    if not _revoke_batch(pending, locked_ids):
        pending.save()


def has_pending_revocations() -> bool:
    return PendingRevocation.objects.exists()


def _games_with_pending_revocations() -> Iterable[str]:
    return PendingRevocation.objects.values_list("maker__game_id", flat=True)


@job_kind("invitation-revocation", games=_games_with_pending_revocations)
def finish_revocations(job: Job) -> Steps:
    while pending := PendingRevocation.objects.filter(maker__game_id=job.game_id).first():
        with transaction.atomic():
            group_ids = _first_groups(pending.invitations)
            lock_all(Group.objects.filter(id__in=group_ids))
            if _revoke_batch(pending, group_ids):
                pending.delete()
        yield None


def _first_groups(invitations: QuerySet[Invitation]) -> list[str]:
    first = invitations.filter(group__is_gone=False).values_list("group_id", flat=True)[:BATCH_SIZE]
    return sorted(set(first))[:GROUPS_IN_A_BATCH]


def _revoke_batch(pending: PendingRevocation, locked_ids: Collection[str]) -> bool:
    """Says whether that was all."""
    batch = list(pending.invitations.filter(group__is_gone=False)[:BATCH_SIZE])
    group_ids = {invitation.group_id for invitation in batch}
    for group in Group.objects.filter(id__in=group_ids.intersection(locked_ids)).order_by("id"):
        with also_changing(group, Change(group.game_id, REVOCATION)) as change:
            _revoke(change, [invitation for invitation in batch if invitation.group_id == group.id])
    return len(batch) < BATCH_SIZE and group_ids.issubset(locked_ids)


def _revoke(change: GroupChange, invitations: Iterable[Invitation]) -> None:
    if revoked := sorted(invitations, key=lambda invitation: invitation.id):
        for invitation in revoked:
            change.emit(EventType.INVITATION_REVOKED, invitation=invitation_wire(invitation))
        rows = Invitation.objects.filter(id__in=[invitation.id for invitation in revoked])
        leave_tombstones(rows, game="group__game_id", owner="group_id")
        rows.delete()
