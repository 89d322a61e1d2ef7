"""A group's roster, and one member's page."""

from typing import Any

from audit.entries.actions import AuditAction
from console.activity.lines import read_feed
from console.fields import Pick, Search, Tick
from console.forms import FilterForm
from console.paging import numbered_page
from console.scopes import OfMember
from console.screens.tabs import GroupTab
from console.verdicts import with_names
from console.views import PageView
from groups.models import Status
from groups.privacy.footprint import Footprint
from groups.queries.browsing import roles_of, roster_of
from groups.queries.checks import effective_permissions
from groups.queries.history import entries_with_names

STATUSES = [choice for choice in Status.choices if choice[0] != Status.INVITED]
WAYS_IN = {
    "creator": "Founded the group",
    "public-join": "Joined by themselves",
    "admin-add": "Was added",
    "join-request": "By a join request",
}


class RosterFilters(FilterForm):
    q = Search("Part of a user id")
    status = Pick("Status", [*STATUSES, ("all", "All")], initial=Status.ACTIVE.value)
    role = Pick("Role")

    def prepare(self) -> None:
        self.choose_from("role", [("", "Any"), *self.view.role_choices()])

    def narrow(self, rows: Any, q: str = "", status: str = "all", role: str = "") -> Any:
        if status != "all":
            rows = rows.filter(status=status)
        if role:
            rows = rows.filter(assignments__role=role)
        return rows.search(q) if q else rows


class MembersTab(GroupTab):
    template, filter_form = "group/members", RosterFilters

    def context(self) -> dict[str, Any]:
        page = numbered_page(self.request, self.filters.apply(roster_of(self.group)))
        return {"page": page, "rows": [(member, roles_of(member)) for member in page]}


class InheritFilter(FilterForm):
    inherit = Tick("Include parent groups")


class MemberPage(OfMember, PageView):
    template, filter_form = "member", InheritFilter

    @property
    def title(self) -> str:
        return self.member.user_id

    def context(self) -> dict[str, Any]:
        group, member = self.group, self.member
        about = Footprint(self.game.id, member.user_id).entries_about.filter(group_id=group.id)
        joined = about.filter(action=AuditAction.MEMBER_JOINED).order_by("-created_at").first()
        inherit = self.filters.chosen.get("inherit", False)
        verdicts = (
            [] if group.soft_deleted_at else effective_permissions(group, member.user_id, inherit=inherit)
        )
        return {
            "roles": group.roles.ranked().filter(id__in=member.role_ids),
            "overrides": member.overrides.order_by("permission"),
            "verdicts": with_names(verdicts, group),
            "way_in": joined and WAYS_IN.get(joined.payload.get("via"), "By invitation"),
            "invitation": group.invitations.filter(id=member.invitation_id or "").first(),
            "feed": read_feed(entries_with_names() & about, limit=10, with_codes=self.may_see_codes),
        }
