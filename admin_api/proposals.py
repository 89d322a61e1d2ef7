from admin_api.recording import GROUP, AdminRequest, Logged, OperationTarget
from admin_api.views import AdminViewSet
from audit.operations.actions import OperationAction
from groups.api.proposals import ProposalViewSet
from groups.models import Proposal


def _name_of(side: str) -> OperationTarget:
    def name_in(request: AdminRequest) -> str | None:
        found = Proposal.objects.filter(
            id=request.path.get("proposal_id", ""), from_group__game_id=request.game_id or ""
        )
        return found.values_list(f"{side}__name", flat=True).first()

    return OperationTarget("group", name_in)


class AdminProposalViewSet(AdminViewSet, ProposalViewSet):
    logged = {
        "create": Logged(
            OperationAction.PROPOSAL_CREATE,
            GROUP,
            kept=("toGroupId", "type", "link", "lastsFor"),
            named=("metadata",),
        ),
        "accept": Logged(OperationAction.PROPOSAL_ACCEPT, _name_of("to_group")),
        "decline": Logged(OperationAction.PROPOSAL_DECLINE, _name_of("to_group")),
        "withdraw": Logged(OperationAction.PROPOSAL_WITHDRAW, _name_of("from_group")),
    }
