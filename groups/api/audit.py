from functools import partial

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from audit.entries.feeds import FeedQuery, GroupFeedFilters, feed_page, group_feed_page
from audit.entries.wire import AuditEntryWire, audit_entry_wire
from audit.models import AuditEntry
from groups.api.base import GroupsViewSet
from junjo.http.paging import Page


class GroupAuditViewSet(GroupsViewSet):
    @extend_schema(parameters=[FeedQuery, GroupFeedFilters], responses=Page[AuditEntryWire])
    def list(self, request: Request, group_id: str) -> Response:
        """Read a group's audit log, newest first."""
        group_id = self.group(group_id).id
        present = partial(
            audit_entry_wire, with_code=self.may_see_codes, with_operator=self.may_see_operators
        )
        if not (filters := GroupFeedFilters.given_in(request)):
            return Response(group_feed_page(group_id, present, **FeedQuery.read(request)))
        scope = AuditEntry.objects.filter(group_id=group_id)
        found = GroupFeedFilters.narrow(scope, filters)
        return Response(feed_page(found, present, scope=scope, **FeedQuery.read(request)))
