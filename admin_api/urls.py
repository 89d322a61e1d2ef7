"""The admin API, under /v1."""

from admin_api.applying import AdminJobViewSet, AdminKindViewSet
from admin_api.audit import AdminCheckpointViewSet, AdminFeedViewSet, AdminGroupAuditViewSet
from admin_api.chat import (
    AdminChannelViewSet,
    AdminMessageViewSet,
    AdminMuteViewSet,
    AdminPlayerReportViewSet,
)
from admin_api.config import AdminConfigViewSet
from admin_api.counters import (
    AdminCounterDescriptionViewSet,
    AdminCounterRankingViewSet,
    AdminCounterViewSet,
    AdminTransactionViewSet,
)
from admin_api.games import AdminGameViewSet
from admin_api.groups import (
    AdminGroupViewSet,
    AdminPolicyViewSet,
    AdminRelationshipViewSet,
)
from admin_api.keys import AdminKeyViewSet
from admin_api.members import AdminInvitationViewSet, AdminJoinRequestViewSet, AdminMemberViewSet
from admin_api.notices import AdminNoticeViewSet
from admin_api.permissions import (
    AdminCatalogViewSet,
    AdminCheckViewSet,
    AdminOverrideViewSet,
    AdminRoleViewSet,
)
from admin_api.profiles import AdminProfileViewSet
from admin_api.proposals import AdminProposalViewSet
from admin_api.reports import AdminReportViewSet
from admin_api.tokens import AdminTokenViewSet
from admin_api.users import AdminInboxViewSet, AdminPlayerViewSet, AdminUserViewSet
from junjo.http.views import route

GAME = "admin/games/<game_id>"
COUNTER = f"{GAME}/counters/<counter>"
GROUP = f"{GAME}/groups/<group_id>"
MEMBER = f"{GROUP}/members/<user_id>"
JOIN_REQUEST = f"{GROUP}/join-requests/<request_id>"
ROLE = f"{GAME}/roles/<role_id>"

urlpatterns = [
    route("admin/stats", AdminReportViewSet, get="stats"),
    route("admin/audit", AdminFeedViewSet, get="recent"),
    route("admin/audit/checkpoint", AdminCheckpointViewSet, get="of_all"),
    route("users/<junjo_user_id>/games", AdminUserViewSet, get="games"),
    route("admin/users/<junjo_user_id>/identities", AdminUserViewSet, post="link", delete="unlink"),
    route("admin/games", AdminGameViewSet, get="list", post="create"),
    route(GAME, AdminGameViewSet, get="retrieve"),
    route(f"{GAME}/api-keys", AdminKeyViewSet, get="list", post="create"),
    route(f"{GAME}/api-keys/<key_id>", AdminKeyViewSet, patch="partial_update"),
    route(f"{GAME}/api-keys/<key_id>/revoke", AdminKeyViewSet, post="revoke"),
    route(f"{GAME}/config", AdminConfigViewSet, get="retrieve", patch="partial_update"),
    route(f"{GAME}/audit", AdminFeedViewSet, get="of_game"),
    route(f"{GAME}/audit/checkpoint", AdminCheckpointViewSet, get="retrieve"),
    route(f"{GAME}/users/<user_id>", AdminPlayerViewSet, delete="erase"),
    route(f"{GAME}/users/<user_id>/export", AdminPlayerViewSet, get="export"),
    route(f"{GAME}/users/<user_id>/tokens", AdminTokenViewSet, post="create", delete="destroy"),
    route(f"{GAME}/users/<user_id>/profile", AdminProfileViewSet, get="retrieve", patch="partial_update"),
    route(f"{GAME}/profiles", AdminProfileViewSet, get="list"),
    route(f"{GAME}/users/<user_id>/notices", AdminNoticeViewSet, post="to_player"),
    route(f"{GROUP}/notices", AdminNoticeViewSet, post="to_group"),
    route(f"{GAME}/users/<user_id>/groups", AdminInboxViewSet, get="groups"),
    route(f"{GAME}/users/<user_id>/invitations", AdminInboxViewSet, get="invitations"),
    route(f"{GAME}/users/<user_id>/join-requests", AdminInboxViewSet, get="join_requests"),
    route(f"{GAME}/jobs/<job_id>", AdminJobViewSet, get="retrieve"),
    route(f"{GAME}/kinds/<kind>/apply", AdminKindViewSet, post="apply"),
    route(f"{GAME}/kinds", AdminPolicyViewSet, get="list"),
    route(f"{GAME}/kinds/<kind>", AdminPolicyViewSet, get="retrieve", put="set", delete="destroy"),
    route(f"{GAME}/rankings/<counter>", AdminCounterRankingViewSet, get="ranking"),
    route(f"{GROUP}/rankings/<counter>", AdminCounterRankingViewSet, get="of_members"),
    route(f"{GAME}/counters", AdminCounterDescriptionViewSet, get="list"),
    route(COUNTER, AdminCounterDescriptionViewSet, get="retrieve", put="set", delete="destroy"),
    route(f"{COUNTER}/reset", AdminCounterDescriptionViewSet, post="reset"),
    route(f"{COUNTER}/periods", AdminCounterDescriptionViewSet, get="periods"),
    route(f"{GAME}/transactions", AdminTransactionViewSet, post="create"),
    route(f"{GAME}/groups", AdminGroupViewSet, get="browse"),
    route(GROUP, AdminGroupViewSet, get="retrieve", patch="partial_update"),
    route(f"{GROUP}/audit", AdminGroupAuditViewSet, get="list"),
    route(f"{GROUP}/owner", AdminGroupViewSet, put="set_owner"),
    route(f"{GROUP}/counters", AdminCounterViewSet, get="list", post="add"),
    route(f"{MEMBER}/counters", AdminCounterViewSet, get="list_for_member", post="add_for_member"),
    route(f"{GROUP}/parent", AdminGroupViewSet, put="set_parent"),
    route(f"{GROUP}/children", AdminGroupViewSet, get="children"),
    route(f"{GROUP}/relationships", AdminRelationshipViewSet, get="list"),
    route(
        f"{GROUP}/relationships/<other_id>",
        AdminRelationshipViewSet,
        get="retrieve",
        put="set",
        delete="clear",
    ),
    route(f"{GROUP}/proposals", AdminProposalViewSet, get="list", post="create"),
    route(f"{GAME}/proposals/<proposal_id>/accept", AdminProposalViewSet, post="accept"),
    route(f"{GAME}/proposals/<proposal_id>/decline", AdminProposalViewSet, post="decline"),
    route(f"{GAME}/proposals/<proposal_id>/withdraw", AdminProposalViewSet, post="withdraw"),
    route(f"{GROUP}/members", AdminMemberViewSet, get="browse"),
    route(MEMBER, AdminMemberViewSet, get="retrieve", patch="partial_update"),
    route(f"{MEMBER}/kick", AdminMemberViewSet, post="kick"),
    route(f"{MEMBER}/permissions", AdminOverrideViewSet, get="list"),
    route(f"{MEMBER}/permissions/<permission>", AdminOverrideViewSet, post="set", delete="clear"),
    route(f"{MEMBER}/effective-permissions", AdminCheckViewSet, get="effective"),
    route(f"{GROUP}/invitations", AdminInvitationViewSet, get="list", post="create"),
    route(f"{GROUP}/join-requests", AdminJoinRequestViewSet, get="list"),
    route(JOIN_REQUEST, AdminJoinRequestViewSet, get="retrieve"),
    route(f"{JOIN_REQUEST}/approve", AdminJoinRequestViewSet, post="approve"),
    route(f"{JOIN_REQUEST}/reject", AdminJoinRequestViewSet, post="reject"),
    route(f"{GROUP}/roles", AdminRoleViewSet, get="list", post="create"),
    route(ROLE, AdminRoleViewSet, patch="partial_update", delete="destroy"),
    route(f"{ROLE}/permissions", AdminRoleViewSet, post="grant"),
    route(f"{ROLE}/permissions/<permission>", AdminRoleViewSet, delete="revoke"),
    route(f"{GAME}/permissions", AdminCatalogViewSet, get="list"),
    route(f"{GAME}/permissions/check", AdminCheckViewSet, get="check"),
    route(f"{GROUP}/channels", AdminChannelViewSet, get="list"),
    route(f"{GROUP}/channels/<channel>/messages", AdminChannelViewSet, get="history", post="post_message"),
    route(f"{GAME}/messages/<message_id>", AdminMessageViewSet, delete="destroy"),
    route(f"{GAME}/reports", AdminPlayerReportViewSet, get="list"),
    route(f"{GAME}/reports/<report_id>", AdminPlayerReportViewSet, get="retrieve"),
    route(f"{GAME}/reports/<report_id>/resolve", AdminPlayerReportViewSet, post="resolve"),
    route(f"{GAME}/mutes", AdminMuteViewSet, get="list"),
    route(f"{GAME}/mutes/<user_id>", AdminMuteViewSet, get="retrieve", put="set", delete="destroy"),
    route(f"{GAME}/analytics/daily", AdminReportViewSet, get="daily"),
    route(f"{GAME}/analytics/group-churn", AdminReportViewSet, get="churn"),
    route(f"{GAME}/analytics/group-growth", AdminReportViewSet, get="growth"),
    route(f"{GAME}/analytics/member-activity", AdminReportViewSet, get="activity"),
    route(f"{GAME}/analytics/role-distribution", AdminReportViewSet, get="roles"),
    route(f"{GAME}/analytics/permission-usage", AdminReportViewSet, get="permissions"),
]
