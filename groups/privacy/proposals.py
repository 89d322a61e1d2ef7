"""The proposals that a player has made, in export and erasure."""

from collections.abc import Mapping
from typing import Any, TypedDict

from games.models import Player
from games.privacy import PrivacyHandler
from groups.models import Proposal
from groups.services.proposals import leave_proposal_tombstones
from groups.wire import ProposalWire, proposal_wire
from junjo.db.batches import delete_in_steps, read_in_batches
from junjo.jobs import Steps
from junjo.models import Job


class ProposalsExportWire(TypedDict):
    proposals: list[ProposalWire]


def export(player: Player | None) -> Mapping[str, Any]:
    made = Proposal.objects.filter(created_by=player, from_group__is_gone=False)
    return {"proposals": map(proposal_wire, read_in_batches(made, ["id"]) if player else [])}


def erase_rest(player: Player) -> Steps:
    """Those that were pending have lapsed already, since the player is in no group."""
    return delete_in_steps(
        Proposal.objects.filter(created_by=player), Job(), before=leave_proposal_tombstones
    )


HANDLER = PrivacyHandler(ProposalsExportWire, export, lambda change, player: None, erase_rest)
