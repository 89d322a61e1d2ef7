from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request

from events.streams.api import EventFeedViewSet, TypesQuery, audience_of
from events.streams.feed import Subscription
from events.streams.groups import POSITION_HEADER, subscribe
from events.streams.resuming import RESUMING, last_event_id, wants_ready_frame
from groups.api.base import GroupsViewSet
from junjo.http.callers import Callers, open_to
from junjo.http.views import route
from junjo.server.pools import STREAMS

_PARAMETERS = [
    TypesQuery,
    *RESUMING,
    OpenApiParameter(
        POSITION_HEADER, str, "header", description="An id for where the stream starts.", response=[200]
    ),
]


class StreamViewSet(GroupsViewSet):
    pool = STREAMS

    @open_to(Callers.SERVER)
    @extend_schema(parameters=_PARAMETERS, responses={(200, "text/event-stream"): str})
    def listen(self, request: Request, group_id: str) -> Subscription:
        """Stream a group's events.

        Each frame has an `event` line with the type, a `data` line with the event as JSON, and an `id`
        to resume from. An unknown or expired id gets a `stream.reset` frame first.
        """
        group = self.group(group_id)
        return subscribe(
            group.id,
            head=group.last_event_number,
            last_event_id=last_event_id(request),
            audience=audience_of(self),
            ready=wants_ready_frame(request),
            key_id=self.credential.key_id,
        )


urlpatterns = [
    route("events", EventFeedViewSet, get="list"),
    route("events/<group_id>", StreamViewSet, get="listen"),
]
