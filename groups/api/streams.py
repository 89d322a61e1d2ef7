from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request

from events.streams.feed import Subscription
from events.streams.groups import POSITION_HEADER, Audience, subscribe
from events.streams.resuming import RESUMING, last_event_id
from groups.api.base import GroupsViewSet
from junjo.http.views import route

_PARAMETERS = [
    *RESUMING,
    OpenApiParameter(
        POSITION_HEADER, str, "header", description="An id for where the stream starts.", response=[200]
    ),
]


class StreamViewSet(GroupsViewSet):
    @extend_schema(parameters=_PARAMETERS, responses={(200, "text/event-stream"): str})
    def listen(self, request: Request, group_id: str) -> Subscription:
        """Stream a group's events.

        Each frame has an `event` line with the type, a `data` line with the event as JSON, and an `id`
        to resume from. An unknown or expired id is answered with a `stream.reset` frame first.
        """
        group = self.group(group_id)
        return subscribe(
            group.id,
            head=group.last_event_number,
            last_event_id=last_event_id(request),
            audience=Audience(self.game_id, self.may_see_codes),
            key_id=self.credential.key_id,
        )


urlpatterns = [route("events/<group_id>", StreamViewSet, get="listen")]
