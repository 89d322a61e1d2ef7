from typing import Any, TypedDict

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from admin_api.views import AdminViewSet
from audit.entries.feeds import FeedFilters, FeedQuery, feed_page
from audit.entries.wire import AuditEntryWire, audit_entry_wire
from audit.seals.api import CheckpointViewSet
from audit.seals.checkpoints import CheckpointWire, make_checkpoint
from groups.api.audit import GroupAuditViewSet
from groups.queries.history import entries_with_names
from junjo.http import fields
from junjo.http.bulk import filled, lean
from junjo.http.callers import Callers, open_to
from junjo.http.inputs import Query, query_values
from junjo.http.paging import Items, Page


class RecentQuery(Query):
    limit = fields.Limit(default=20)


class NamesWire(TypedDict):
    gameId: str
    gameName: str
    groupName: str | None
    groupSoftDeleted: bool


class AdminAuditEntryWire(AuditEntryWire, NamesWire):
    pass


def admin_audit_entry_wire(entry: Any) -> AdminAuditEntryWire:
    """For a row of `entries_with_names()`."""
    return {
        **audit_entry_wire(entry),
        "gameId": entry.game_id,
        "gameName": entry.game_name,
        "groupName": entry.group_name,
        "groupSoftDeleted": entry.group_deleted,
    }


class AdminFeedViewSet(AdminViewSet):
    @open_to(Callers.SERVER)
    @extend_schema(parameters=[RecentQuery], responses=Items[AdminAuditEntryWire])
    def recent(self, request: Request) -> Response:
        """Read the latest audit entries of all games."""
        limit = RecentQuery.read(request)["limit"]
        latest = filled(list(lean(entries_with_names(), limit)[:limit]))
        return Response(Items(items=[admin_audit_entry_wire(entry) for entry in latest]))

    @open_to(Callers.SERVER)
    @extend_schema(parameters=[FeedQuery, FeedFilters], responses=Page[AdminAuditEntryWire])
    def of_game(self, request: Request) -> Response:
        """Read a game's audit entries, newest first, those of deleted groups too."""
        scope = entries_with_names().filter(game_id=self.game_id)
        found, query = FeedFilters.apply(request, scope), FeedQuery.read(request)
        actions = query_values(request).get("actions", [])
        return Response(feed_page(found, admin_audit_entry_wire, scope=scope, actions=actions, **query))


class AdminGroupAuditViewSet(AdminViewSet, GroupAuditViewSet):
    pass


class AdminCheckpointViewSet(AdminViewSet, CheckpointViewSet):
    @open_to(Callers.SERVER)
    @extend_schema(responses=CheckpointWire)
    def of_all(self, request: Request) -> Response:
        """Get a signed checkpoint of every game's audit log and the operations log, as far as sealed."""
        return Response(make_checkpoint())
