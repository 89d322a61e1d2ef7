from drf_spectacular.utils import extend_schema
from rest_framework.request import Request

from audit.entries.feeds import FeedQuery, GroupFeedFilters, feed_page, group_feed_page
from audit.entries.wire import AuditEntryWire, audit_entry_wire
from audit.models import AuditEntry
from groups.access import shapes
from groups.api.base import GroupsViewSet
from groups.rules.policy import Right
from junjo.http.callers import Callers, open_to
from junjo.http.paging import Page


class GroupAuditViewSet(GroupsViewSet):
    fast_actions: tuple[str, ...] = ("list",)

    @open_to(Callers.PLAYERS, shows=shapes.audit_entry)
    @extend_schema(parameters=[FeedQuery, GroupFeedFilters], responses=Page[AuditEntryWire])
    def list(self, request: Request, group_id: str) -> Page[AuditEntryWire]:
        """Read a group's audit log, newest first."""
        group_id = self.group(group_id, needs=Right.AUDIT).id
        if not (filters := GroupFeedFilters.given_in(request)):
            return group_feed_page(group_id, audit_entry_wire, **FeedQuery.read(request))
        scope = AuditEntry.objects.filter(group_id=group_id)
        found = GroupFeedFilters.narrow(scope, filters)
        return feed_page(found, audit_entry_wire, scope=scope, **FeedQuery.read(request))
