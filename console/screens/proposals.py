from typing import Any

from django.db.models import Q

from console.paging import numbered_page
from console.screens.tabs import GroupTab
from groups.models import Proposal
from groups.rules.proposals import status_of
from junjo import clock


class ProposalsTab(GroupTab):
    tab, template = "proposals", "group/proposals"

    def context(self) -> dict[str, Any]:
        rows = Proposal.objects.filter(Q(from_group=self.group) | Q(to_group=self.group))
        rows = rows.filter(from_group__is_gone=False, to_group__is_gone=False)
        rows = rows.select_related("from_group", "to_group", "created_by__profile")
        newest = rows.order_by("-created_at", "-id")
        page, now = numbered_page(self.request, newest), clock.now()
        for proposal in page:
            proposal.status = status_of(proposal, now)
        return {"page": page}
