"""Proposals for a viewer. One exists for them only while both its groups do."""

from django.db.models import QuerySet

from games.viewer import Viewer
from groups.access.visibility import in_groups_seen_by
from groups.models import Proposal
from junjo.errors import NotFound


def proposals_seen_by(viewer: Viewer) -> QuerySet[Proposal]:
    rows = Proposal.objects.filter(
        from_group__game_id=viewer.game_id, from_group__soft_deleted_at=None, to_group__soft_deleted_at=None
    )
    for side in ("from_group", "to_group"):
        rows = in_groups_seen_by(viewer, rows, field=side)
    return rows.select_related("from_group", "to_group", "created_by").defer(
        "from_group__metadata", "to_group__metadata"
    )


def access_proposal(viewer: Viewer, proposal_id: str) -> Proposal:
    """For a decision, whose rules say who may make it."""
    if (proposal := proposals_seen_by(viewer).filter(id=proposal_id).first()) is None:
        raise NotFound("proposal not found")
    return proposal
