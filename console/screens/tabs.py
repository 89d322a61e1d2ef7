"""The frame of a group's page."""

from typing import Any

from console.bans import is_game_banned
from console.names import display_name_of
from console.navigation import NavLink
from console.scopes import InGroup
from console.views import ListView, PageView, url
from groups.models import JoinRequestStatus
from groups.services.lifecycle import RESTORE_WINDOW
from operators.models import OperatorRole

TABS = {
    "members": "Members",
    "invitations": "Invitations",
    "requests": "Requests",
    "chat": "Chat",
    "roles": "Roles",
    "permissions": "Permissions",
    "counters": "Counters",
    "group-audit": "Audit",
    "relationships": "Relationships",
    "proposals": "Proposals",
    "subgroups": "Sub-groups",
}


class GroupTab(InGroup, PageView):
    @property
    def title(self) -> str:
        return self.group.name

    def scope(self) -> dict[str, Any]:
        group = self.group
        owners = group.members.annotate(
            is_game_banned=is_game_banned("player"), display_name=display_name_of("player")
        )
        return super().scope() | {
            "tabs": [
                NavLink(text, url(name, group.id), current=name == self.tab)
                for name, text in TABS.items()
                if name != "chat" or self.operator.has_role(OperatorRole.MODERATOR, group.game_id)
            ],
            "properties": list(group.properties.items()),
            "requirements": list((group.requirements or {}).items()),
            "owner": group.owner_user_id and owners.filter(user_id=group.owner_user_id).first(),
            "pending_requests": group.join_requests.filter(status=JoinRequestStatus.PENDING).count(),
            "restorable_until": group.soft_deleted_at and group.soft_deleted_at + RESTORE_WINDOW,
        }


class GroupListTab(GroupTab, ListView):
    """A tab that is a change list."""

    implied_columns = ("game_name", "group_name")

    def rows(self, rows: Any) -> Any:
        return rows.filter(group=self.group)
