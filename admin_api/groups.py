from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.request import Request

from admin_api.recording import GROUP, KIND, Logged
from admin_api.views import AdminViewSet
from audit.operations.actions import OperationAction
from groups.api.finder import FinderQuery
from groups.api.groups import GroupChangesBody, GroupSearchFilters, GroupViewSet
from groups.api.policies import PolicyViewSet
from groups.api.relationships import MutualQuery, RelationshipViewSet
from groups.queries.criteria import read_criteria
from groups.queries.matching import groups_matching, in_order
from groups.wire import GroupWire, group_wire
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.paging import OffsetPage, OffsetQuery, offset_page


class AdminGroupChangesBody(GroupChangesBody):
    metadata = fields.JsonObject(required=False)


class GroupSortQuery(FinderQuery):
    sort = fields.Text(
        65, default="createdAt", help_text="`createdAt`, `name`, `memberCount` or a number property."
    )
    order = fields.Choice(["asc", "desc"], default="desc")


@extend_schema_view(partial_update=extend_schema(request=AdminGroupChangesBody))
class AdminGroupViewSet(AdminViewSet, GroupViewSet):
    changes_body = AdminGroupChangesBody
    logged = {
        "partial_update": Logged(
            OperationAction.GROUP_UPDATE,
            GROUP,
            kept=("name", "visibility", "defaultRoleId", "maxMembers", "acceptsRequests"),
            named=("metadata", "passcode", "properties", "requirements"),
        ),
        "set_parent": Logged(OperationAction.GROUP_PARENT_SET, GROUP, kept=("parentGroupId",)),
        "set_owner": Logged(OperationAction.GROUP_OWNER_SET, GROUP, kept=("userId",)),
    }

    @open_to(Callers.SERVER)
    @extend_schema(
        parameters=[OffsetQuery, GroupSortQuery, GroupSearchFilters], responses=OffsetPage[GroupWire]
    )
    def browse(self, request: Request) -> HttpResponseBase:
        """Search and sort a game's live groups."""
        found = GroupSearchFilters.apply(request, self.game.groups.live())
        asked, kind = GroupSortQuery.read(request), GroupSearchFilters.choose(request)[1].get("kind")
        sort = "-" + asked["sort"].removeprefix("-") if asked["order"] == "desc" else asked["sort"]
        criteria = read_criteria(self.viewer, where=asked.get("where", ()), sort=sort, kind=kind)
        ordered = in_order(groups_matching(found, self.game_id, criteria, asked.get("joinable_by")), criteria)
        return offset_page(ordered, group_wire, **OffsetQuery.read(request))


class ExactMutualQuery(MutualQuery):
    mutual = fields.QueryFlag(default=False, exact=True)


class AdminRelationshipViewSet(AdminViewSet, RelationshipViewSet):
    mutual_query = ExactMutualQuery
    logged = {
        "set": Logged(OperationAction.RELATIONSHIP_SET, GROUP, kept=("type", "mutual")),
        "clear": Logged(OperationAction.RELATIONSHIP_CLEAR, GROUP),
    }


class AdminPolicyViewSet(AdminViewSet, PolicyViewSet):
    logged = {
        "set": Logged(
            OperationAction.POLICY_SET,
            KIND,
            kept=(
                "owned",
                "ownerLeaves",
                "ownerInactiveAfter",
                "maxGroupsPerPlayer",
                "uniqueNames",
                "maxMembers",
                "rejoinCooldown",
                "disbandWhenEmpty",
            ),
            named=("roles", "rights", "clients", "properties"),
        ),
        "destroy": Logged(OperationAction.POLICY_DELETE, KIND),
    }
