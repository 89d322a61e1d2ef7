"""Who may make a proposal, and whether one still stands."""

from datetime import datetime

from groups.models import Proposal, ProposalStatus, Visibility
from groups.rules import clients
from groups.rules.attempts import Attempt, Write
from groups.rules.needs import server_only
from groups.rules.policy import Policy, find_policy
from groups.rules.table import authorize
from junjo.errors import Banned, NotFound, PlayerDenied


def write_of(proposal: Proposal) -> Write:
    return Write.AGREE_ON_LINK if proposal.link else Write.AGREE


def check_may_propose(proposal: Proposal, user_id: str) -> None:
    sender = proposal.from_group
    policy = find_policy(sender.game_id, sender.kind) or Policy()
    attempt = Attempt(write_of(proposal), other=proposal.to_group)
    authorize(sender, policy, user_id, attempt, is_client=proposal.by_client)
    if proposal.by_client:
        # The receiver's players could not see who was asking.
        if sender.visibility == Visibility.SECRET:
            raise server_only("make a proposal for a secret group")
        check_spares_servers_links(proposal)


def check_spares_servers_links(proposal: Proposal) -> None:
    if proposal.link:
        clients.check_may_replace_parent(proposal.child_and_parent[0])
    else:
        clients.check_may_replace_relationship(proposal.from_group, proposal.to_group, mutual=True)


def status_of(proposal: Proposal, now: datetime) -> str:
    """A pending one has lapsed once its time is up, or its maker could no longer make it."""
    if proposal.status != ProposalStatus.PENDING:
        return proposal.status
    if proposal.expires_at <= now:
        return ProposalStatus.LAPSED.value
    try:
        if proposal.created_by is not None:
            check_may_propose(proposal, proposal.created_by.user_id)
    except (Banned, NotFound, PlayerDenied):
        return ProposalStatus.LAPSED.value
    return proposal.status
