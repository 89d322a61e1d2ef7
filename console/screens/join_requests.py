from collections.abc import Iterator
from typing import Any

from django.utils.functional import cached_property

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done, Outcome, Unchanged
from console.bans import is_game_banned
from console.fields import Paragraph, Pick
from console.forms import ActionForm, FilterForm, RoleChoiceForm
from console.names import id_and_name
from console.paging import numbered_page
from console.scopes import InGroup
from console.screens.tabs import GroupTab
from groups.api.join_requests import RejectBody
from groups.models import Group, JoinRequest, JoinRequestStatus
from groups.services import join_requests
from operators.models import OperatorRole


class RequestFilters(FilterForm):
    status = Pick("Status", [*JoinRequestStatus.choices, ("all", "All")], initial="pending")

    def narrow(self, rows: Any, status: str = "all") -> Any:
        return rows if status == "all" else rows.filter(status=status)


class RequestsTab(GroupTab):
    tab, template, filter_form = "requests", "group/requests", RequestFilters

    def context(self) -> dict[str, Any]:
        newest = self.group.join_requests.select_related("player__profile").order_by("-created_at", "-id")
        marked = newest.annotate(is_game_banned=is_game_banned("player"))
        return {"page": numbered_page(self.request, self.filters.apply(marked))}


class Decision(InGroup, ActionView):
    role, tab, target_type = OperatorRole.MODERATOR, "requests", "player"

    @cached_property
    def asked(self) -> JoinRequest:
        return self.find(JoinRequest.objects.select_related("group__game", "player"), "join request")

    @cached_property
    def group(self) -> Group:
        return self.asked.group

    @property
    def title(self) -> str:
        return f"{self.label} the request of {id_and_name(self.asked.player)}?"

    def target_name(self) -> str:
        return self.asked.player.user_id

    def details(self) -> dict[str, Any]:
        return super().details() | {"requestId": self.asked.id}


class Approve(Decision):
    op, label, form_class = OperationAction.JOINREQUEST_APPROVE, "Approve", RoleChoiceForm

    def perform(self, role_id: str | None) -> Outcome:
        if self.asked.status == JoinRequestStatus.APPROVED:
            is_in = self.group.members.active().filter(player=self.asked.player).exists()
            since = "they are a member" if is_in else "they are no longer a member"
            return Unchanged(f"The request of {self.target_name()} was approved earlier, and {since}.")
        join_requests.approve_request(self.group, self.asked.id, role_id=role_id, actor=self.actor)
        return Done(f"{self.target_name()} is now a member.")


class RejectForm(ActionForm):
    rules = RejectBody
    reason = Paragraph("Reason", help_text="Your game can show it to the player, who may ask again.")


class Reject(Decision):
    op, label, destructive, form_class = OperationAction.JOINREQUEST_REJECT, "Reject", True, RejectForm

    def consequences(self) -> Iterator[str]:
        yield f"{self.target_name()} stays out of {self.group.name}, and would have to ask again."

    def perform(self, reason: str | None) -> Done:
        self.note(reason=reason)
        join_requests.reject_request(self.group, self.asked.id, reason=reason, actor=self.actor)
        return Done(f"The request of {self.target_name()} was rejected.")
