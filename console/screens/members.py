"""A group's roster, and one member's page."""

from typing import Any

from audit.entries.actions import AuditAction
from console.activity.lines import read_feed
from console.bans import latest_bans
from console.fields import Tick
from console.forms import FilterForm
from console.scopes import GameList, OfMember
from console.screens.counters import counter_table
from console.screens.tabs import GroupListTab
from console.verdicts import with_ends, with_names
from console.views import PageView
from groups.models import Member
from groups.privacy.footprint import Footprint
from groups.queries.checks import effective_permissions
from groups.queries.history import entries_with_names
from junjo import clock
from moderation.queries.mutes import find_mute

WAYS_IN = {
    "creator": "Founded the group",
    "public-join": "Joined by themselves",
    "admin-add": "Was added",
    "join-request": "By a join request",
}


class GameMembers(GameList):
    section, model = "game-members", Member


class MembersTab(GroupListTab):
    template, model = "group/members", Member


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
            **counter_table(group, member),
            "is_game_banned": self.game.bans.unexpired().filter(player=member.player_id).exists(),
            "is_banned": member.is_banned_at(clock.now()),
            "ban": latest_bans([(member.player_id, group.id)]).get((member.player_id, group.id)),
            "mute": find_mute(self.game.id, member.user_id),
            "roles": [
                (role, member.held_roles[role.id])
                for role in group.roles.ranked().filter(id__in=member.role_ids)
            ],
            "overrides": member.overrides.select_related("set_by__profile").order_by(
                "permission__folded", "permission"
            ),
            "verdicts": with_ends(with_names(verdicts, group), group, member.user_id, inherit=inherit),
            "way_in": joined and WAYS_IN.get(joined.payload.get("via"), "By invitation"),
            "invitation": group.invitations.filter(id=member.invitation_id or "").first(),
            "feed": read_feed(entries_with_names() & about, limit=10, viewer=self.viewer),
        }
