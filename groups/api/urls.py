"""The game API, under /v1."""

from games.jobs import JobViewSet
from games.views import WhoAmIViewSet
from groups.api.applying import KindViewSet
from groups.api.audit import GroupAuditViewSet
from groups.api.bans import BanViewSet
from groups.api.checks import CheckViewSet
from groups.api.groups import GroupViewSet
from groups.api.inbox import InboxViewSet
from groups.api.invitations import InvitationViewSet
from groups.api.join_requests import JoinRequestViewSet
from groups.api.members import MemberViewSet
from groups.api.overrides import OverrideViewSet
from groups.api.players import PlayerViewSet
from groups.api.policies import PolicyViewSet
from groups.api.proposals import ProposalViewSet
from groups.api.relationships import RelationshipViewSet
from groups.api.roles import RoleViewSet
from junjo.http.views import route

GROUP = "groups/<group_id>"
MEMBER = f"{GROUP}/members/<user_id>"
JOIN_REQUEST = f"{GROUP}/join-requests/<request_id>"

# Tried in order, so the busiest come first.
urlpatterns = [
    route("permissions/check", CheckViewSet, get="check"),
    route("permissions/check-batch", CheckViewSet, post="check_batch"),
    route(GROUP, GroupViewSet, get="retrieve", patch="partial_update", delete="destroy"),
    route("groups", GroupViewSet, get="list", post="create"),
    route(f"{GROUP}/members", MemberViewSet, get="list", post="add"),
    route(f"{GROUP}/join", MemberViewSet, post="join"),
    route(f"{GROUP}/leave", MemberViewSet, post="leave"),
    route(f"{GROUP}/audit", GroupAuditViewSet, get="list"),
    route(f"{GROUP}/restore", GroupViewSet, post="restore"),
    route(f"{GROUP}/owner", GroupViewSet, put="set_owner"),
    route(f"{GROUP}/parent", GroupViewSet, put="set_parent"),
    route(f"{GROUP}/children", GroupViewSet, get="children"),
    route(f"{GROUP}/relationships", RelationshipViewSet, get="list"),
    route(
        f"{GROUP}/relationships/<other_id>", RelationshipViewSet, get="retrieve", put="set", delete="clear"
    ),
    route(f"{GROUP}/proposals", ProposalViewSet, get="list", post="create"),
    route("proposals/<proposal_id>/accept", ProposalViewSet, post="accept"),
    route("proposals/<proposal_id>/decline", ProposalViewSet, post="decline"),
    route("proposals/<proposal_id>/withdraw", ProposalViewSet, post="withdraw"),
    route(MEMBER, MemberViewSet, get="retrieve", patch="partial_update"),
    route(f"{MEMBER}/kick", MemberViewSet, post="kick"),
    route(f"{MEMBER}/ban", MemberViewSet, post="ban", delete="unban"),
    route(f"{MEMBER}/roles/<role_id>", MemberViewSet, post="assign_role", delete="unassign_role"),
    route(f"{MEMBER}/permissions", OverrideViewSet, get="list"),
    route(f"{MEMBER}/permissions/<permission>", OverrideViewSet, post="set", delete="clear"),
    route(f"{MEMBER}/effective-permissions", CheckViewSet, get="effective"),
    route("members/<member_id>", MemberViewSet, get="retrieve_by_id"),
    route("users/<user_id>/members", MemberViewSet, get="list_for_user"),
    route("users/<user_id>/groups", InboxViewSet, get="groups"),
    route("users/<user_id>/invitations", InboxViewSet, get="invitations"),
    route("users/<user_id>/join-requests", InboxViewSet, get="join_requests"),
    route("users/<user_id>/export", PlayerViewSet, get="export"),
    route("users/<user_id>", PlayerViewSet, delete="erase"),
    route(f"{GROUP}/invitations", InvitationViewSet, get="list", post="create"),
    route(f"{GROUP}/bulk-invite", InvitationViewSet, post="bulk_invite"),
    route("invitations/<code>", InvitationViewSet, get="preview", delete="revoke"),
    route("invitations/<code>/accept", InvitationViewSet, post="accept"),
    route("invitations/<code>/decline", InvitationViewSet, post="decline"),
    route(f"{GROUP}/join-requests", JoinRequestViewSet, get="list", post="create"),
    route(JOIN_REQUEST, JoinRequestViewSet, get="retrieve"),
    route(f"{JOIN_REQUEST}/approve", JoinRequestViewSet, post="approve"),
    route(f"{JOIN_REQUEST}/reject", JoinRequestViewSet, post="reject"),
    route(f"{JOIN_REQUEST}/withdraw", JoinRequestViewSet, post="withdraw"),
    route(f"{GROUP}/roles", RoleViewSet, get="list", post="create"),
    route("roles/<role_id>", RoleViewSet, get="retrieve", patch="partial_update", delete="destroy"),
    route("roles/<role_id>/permissions", RoleViewSet, post="grant"),
    route("roles/<role_id>/permissions/<permission>", RoleViewSet, delete="revoke"),
    route("bans", BanViewSet, get="list", post="create"),
    route("bans/<user_id>", BanViewSet, get="retrieve", delete="destroy"),
    route("bans/<user_id>/history", BanViewSet, get="history_of_user"),
    route(f"{GROUP}/bans/history", BanViewSet, get="history_of_group"),
    route("kinds", PolicyViewSet, get="list"),
    route("kinds/<kind>", PolicyViewSet, get="retrieve", put="set", delete="destroy"),
    route("kinds/<kind>/apply", KindViewSet, post="apply"),
    route("jobs/<job_id>", JobViewSet, get="retrieve"),
    route("whoami", WhoAmIViewSet, get="retrieve"),
]
