from django.db.models import Q
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from groups.access import shapes
from groups.access.proposals import access_proposal, proposals_seen_by
from groups.api.base import GroupsViewSet
from groups.api.fields import ActorBody
from groups.api.groups import MAX_METADATA_LENGTH
from groups.api.policies import DurationText
from groups.models import Link, Proposal, ProposalStatus
from groups.rules.policy import Right
from groups.rules.proposals import status_of
from groups.services import proposals
from groups.services.relationships import check_different_groups
from groups.wire import ProposalWire, proposal_wire
from junjo import clock
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.paging import Page, PageQuery, cursor_page


class NewProposalBody(ActorBody):
    strict = True

    to_group_id = fields.Text()
    type = fields.Text(
        64, required=False, blank_is_unset=True, help_text="The relationship that both would have."
    )
    link = fields.Choice(
        Link.values,
        required=False,
        blank_is_unset=True,
        help_text="In place of `type`: what the other group would become.",
    )
    metadata = fields.JsonObject(MAX_METADATA_LENGTH, required=False)
    lasts_for = DurationText(required=False, blank_is_unset=True, help_text="Counted from the acceptance.")


class ProposalQuery(PageQuery):
    direction = fields.Choice(["in", "out", "both"], default="both", blank_is_unset=True)
    status = fields.Choices(ProposalStatus.values, default=None)


class ProposalViewSet(GroupsViewSet):
    @open_to(Callers.PLAYERS, shows=shapes.PROPOSAL, takes=["to_group_id", "type", "link", "lasts_for"])
    @extend_schema(request=NewProposalBody, responses={200: ProposalWire, 201: ProposalWire})
    def create(self, request: Request, group_id: str) -> Response:
        """Offer another group a relationship or a link. A repeat returns the pending proposal."""
        body = self.read(NewProposalBody)
        check_different_groups(group_id, body["to_group_id"])
        pair = self.group(group_id), self.group(body.pop("to_group_id"))
        proposal, is_new = proposals.propose(*pair, **body, actor=self.actor)
        return Response(proposal_wire(proposal), 201 if is_new else 200)

    @open_to(Callers.PLAYERS, shows=shapes.PROPOSAL)
    @extend_schema(parameters=[ProposalQuery], responses=Page[ProposalWire])
    def list(self, request: Request, group_id: str) -> Response:
        """List the proposals that a group has sent and received, newest first.

        With `status`, a page can be short, or empty, and still have a `nextCursor`.
        """
        query, group, now = ProposalQuery.read(request), self.group(group_id, needs=Right.EDIT), clock.now()
        sent, received = Q(from_group=group), Q(to_group=group)
        found = proposals_seen_by(self.viewer).filter(
            {"out": sent, "in": received}.get(query["direction"], sent | received)
        )
        wanted = query["status"] or ProposalStatus.values
        # Whether a pending one has lapsed is known only once its maker has been judged.
        may_match = Q(status__in=wanted) & ~Q(status=ProposalStatus.PENDING, expires_at__lte=now)
        if ProposalStatus.LAPSED in wanted:
            may_match |= Q(status=ProposalStatus.PENDING)

        def present(proposal: Proposal) -> ProposalWire:
            return proposal_wire(proposal) | {"status": status_of(proposal, now)}

        scope = Proposal.objects.filter(sent | received)
        paging = {"limit": query["limit"], "cursor": query["cursor"]}
        page = cursor_page(found.filter(may_match), present, scope=scope, within=self.game_id, **paging)
        return Response(page | {"items": [item for item in page["items"] if item["status"] in wanted]})

    @open_to(Callers.PLAYERS, shows=shapes.PROPOSAL)
    @extend_schema(request=None, responses=ProposalWire)
    def accept(self, request: Request, proposal_id: str) -> Response:
        """Accept a proposal for its receiver, which sets both relationships or the parent."""
        proposal = access_proposal(self.viewer, proposal_id)
        return Response(proposal_wire(proposals.accept_proposal(proposal, actor=self.actor)))

    @open_to(Callers.PLAYERS, shows=shapes.PROPOSAL)
    @extend_schema(request=None, responses=ProposalWire)
    def decline(self, request: Request, proposal_id: str) -> Response:
        """Turn a proposal down for its receiver."""
        proposal = access_proposal(self.viewer, proposal_id)
        return Response(proposal_wire(proposals.decline_proposal(proposal, actor=self.actor)))

    @open_to(Callers.PLAYERS, shows=shapes.PROPOSAL)
    @extend_schema(request=None, responses=ProposalWire)
    def withdraw(self, request: Request, proposal_id: str) -> Response:
        """Take a proposal back for its sender."""
        proposal = access_proposal(self.viewer, proposal_id)
        return Response(proposal_wire(proposals.withdraw_proposal(proposal, actor=self.actor)))
