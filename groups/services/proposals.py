"""Agreements between two groups: one proposes, and the other decides. Both groups' logs record each step."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import QuerySet

from audit.entries.actions import AuditAction
from events.types import EventType
from games.actors import Actor
from games.texts import check_texts
from groups.models import Group, Link, Proposal, ProposalStatus
from groups.rules.attempts import Attempt
from groups.rules.proposals import check_may_propose, check_spares_servers_links, status_of, write_of
from groups.services.change import GroupChange, changing_both
from groups.services.hierarchy import check_no_cycle, place_under
from groups.services.locks import lock_game
from groups.services.relationships import AgreedTerms, check_different_groups, relate
from groups.wire import proposal_wire
from junjo import clock
from junjo.db.batches import delete_in_steps
from junjo.db.saving import save_fields
from junjo.errors import CoolingDown, Invalid, LimitReached, NotFound, ProposalClosed
from junjo.http.fields import Duration
from junjo.jobs import Steps, job_kind
from junjo.models import Job
from junjo.tombstones import leave_tombstones

LAPSES_AFTER = timedelta(days=7)
COOLDOWN = timedelta(days=1)
MAX_PENDING_FROM_PLAYERS = 20
# After the time at which it would have lapsed. The audit log keeps the record.
KEPT_FOR = timedelta(days=30)


class Proposed(NamedTuple):
    proposal: Proposal
    is_new: bool


def propose(
    group: Group,
    other: Group,
    *,
    type: str | None = None,
    link: str | None = None,
    metadata: dict[str, Any] | None = None,
    lasts_for: str | None = None,
    actor: Actor,
) -> Proposed:
    """While the same type or link is pending, that proposal is returned, unchanged."""
    check_different_groups(group.id, other.id)
    if (type is None) == (link is None):
        raise Invalid({"type": "give either this or link"})
    if link and lasts_for:
        raise Invalid({"lastsFor": "cannot be given for a link, which lasts until it is ended"})
    proposal = Proposal(from_group=group, to_group=other, type=type, link=link, metadata=metadata or {})
    proposal.lasts_for, proposal.by_client = lasts_for, actor.is_client
    with changing_both(group, other, actor, Attempt(write_of(proposal), other=other)) as (ours, theirs):
        if actor.is_acting:
            check_may_propose(proposal, str(actor.user_id))
        if pending := _still_pending(ours, to_group=other, type=type, link=link):
            return Proposed(pending[0], is_new=False)
        if link:
            check_no_cycle(*proposal.child_and_parent)
        if actor.is_acting:
            _check_players_limits(ours, other)
        check_texts(group.game_id, actor, {"type": type})
        proposal.created_by = ours.accountable_player
        proposal.created_at, proposal.expires_at = ours.now, ours.now + LAPSES_AFTER
        proposal.save(force_insert=True)
        _record("created", proposal, ours, theirs)
    return Proposed(proposal, is_new=True)


def accept_proposal(proposal: Proposal, *, actor: Actor) -> Proposal:
    """Sets both relationships, or the parent. A like proposal in the other direction lapses."""
    with _remembering_lapse(proposal), transaction.atomic():
        if proposal.link:
            lock_game(proposal.to_group.game_id)  # As for every change to the tree.
        with _deciding(proposal, ProposalStatus.ACCEPTED, actor) as changes:
            if changes:
                if actor.is_client and proposal.created_by is not None:
                    check_spares_servers_links(proposal)
                _fulfil(proposal, *changes)
                _crossing(proposal).update(status=ProposalStatus.LAPSED)
    return proposal


def decline_proposal(proposal: Proposal, *, actor: Actor) -> Proposal:
    with _remembering_lapse(proposal), _deciding(proposal, ProposalStatus.DECLINED, actor):
        return proposal


def withdraw_proposal(proposal: Proposal, *, actor: Actor) -> Proposal:
    with _remembering_lapse(proposal), _deciding(proposal, ProposalStatus.WITHDRAWN, actor):
        return proposal


@job_kind("proposal-retention")
def forget_old_proposals(job: Job) -> Steps:
    old = Proposal.objects.filter(expires_at__lt=clock.now() - KEPT_FOR)
    return delete_in_steps(old, job, before=leave_proposal_tombstones)


def leave_proposal_tombstones(rows: QuerySet[Proposal]) -> None:
    """Each is in two groups' lists, so they are found by their game."""
    leave_tombstones(rows, game="from_group__game_id", owner="from_group_id")


@contextmanager
def _remembering_lapse(proposal: Proposal) -> Iterator[None]:
    """Whoever is told that it is closed must not see it come back, should its maker regain their rights."""
    try:
        yield
    except ProposalClosed:
        pending = Proposal.objects.filter(id=proposal.id, status=ProposalStatus.PENDING)
        pending.update(status=ProposalStatus.LAPSED)
        raise


@contextmanager
def _deciding(
    proposal: Proposal, decision: ProposalStatus, actor: Actor
) -> Iterator[tuple[GroupChange, GroupChange] | None]:
    """Yields the decider's change and the other group's, or None if this repeats the decision."""
    pair = [proposal.from_group, proposal.to_group]
    decider, other = pair if decision == ProposalStatus.WITHDRAWN else pair[::-1]
    with changing_both(decider, other, actor, Attempt(write_of(proposal))) as (ours, theirs):
        try:
            proposal.refresh_from_db(fields=["status", "decided_at", "created_by"])
        except Proposal.DoesNotExist:
            raise NotFound("proposal not found") from None
        status = status_of(proposal, ours.now)
        if status not in (ProposalStatus.PENDING, decision):
            raise ProposalClosed(f"this proposal is no longer pending: it is {status}")
        if status == ProposalStatus.PENDING:
            save_fields(proposal, status=decision.value, decided_at=ours.now)
            _record(decision.value, proposal, ours, theirs)
        yield (ours, theirs) if status == ProposalStatus.PENDING else None


def _fulfil(proposal: Proposal, receiver: GroupChange, sender: GroupChange) -> None:
    by_player = receiver.actor.is_acting or proposal.created_by is not None
    if proposal.type is None:
        child, parent = proposal.child_and_parent
        check_no_cycle(child, parent)
        place_under(sender if proposal.link == Link.PARENT else receiver, parent.id, by_player=by_player)
        return
    ends = receiver.now + Duration.parse(proposal.lasts_for) if proposal.lasts_for else None
    terms = AgreedTerms(proposal.id, proposal.metadata, ends, by_player)
    relate(sender, receiver.group, proposal.type, mutual=True, terms=terms)
    relate(receiver, sender.group, proposal.type, mutual=True, terms=terms)


def _crossing(proposal: Proposal) -> Any:
    mirrored = {Link.PARENT.value: Link.CHILD, Link.CHILD.value: Link.PARENT}.get(proposal.link or "")
    return proposal.to_group.sent_proposals.filter(
        to_group=proposal.from_group, type=proposal.type, link=mirrored, status=ProposalStatus.PENDING
    )


def _still_pending(change: GroupChange, **filters: Any) -> list[Proposal]:
    """Those that turn out to have lapsed are stored as such, so that they cannot come back."""
    since = change.now - LAPSES_AFTER
    stored = change.group.sent_proposals.filter(
        status=ProposalStatus.PENDING, created_at__gt=since, **filters
    )
    pending = []
    for proposal in stored.filter(to_group__soft_deleted_at=None).select_related("to_group", "created_by"):
        if status_of(proposal, change.now) == ProposalStatus.PENDING:
            pending.append(proposal)
        else:
            save_fields(proposal, status=ProposalStatus.LAPSED.value)
    return pending


def _check_players_limits(change: GroupChange, other: Group) -> None:
    turned_down = change.group.sent_proposals.filter(
        to_group=other,
        status__in=[ProposalStatus.DECLINED, ProposalStatus.WITHDRAWN],
        decided_at__gt=change.now - COOLDOWN,
    )
    if last := turned_down.order_by("-decided_at").values_list("decided_at", flat=True).first():
        message = "a proposal to this group was declined or withdrawn less than a day ago"
        raise CoolingDown(message, retry_at=clock.iso(last + COOLDOWN))
    if len(_still_pending(change, created_by__isnull=False)) >= MAX_PENDING_FROM_PLAYERS:
        message = f"the limit is {MAX_PENDING_FROM_PLAYERS} pending proposals from a group's players"
        raise LimitReached("pendingProposals", message)


def _record(step: str, proposal: Proposal, first: GroupChange, second: GroupChange) -> None:
    offer: dict[str, Any] = {"type": proposal.type} if proposal.type else {"link": proposal.link}
    for change, other in ((first, second.group), (second, first.group)):
        direction = "out" if change.group.id == proposal.from_group_id else "in"
        change.audit(
            AuditAction(f"proposal.{step}"), other.id, proposalId=proposal.id, direction=direction, **offer
        )
        change.emit(EventType(f"proposal.{step}"), otherGroupId=other.id, proposal=proposal_wire(proposal))
