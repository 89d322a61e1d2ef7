"""How a client says where to resume."""

from drf_spectacular.utils import OpenApiParameter
from rest_framework.request import Request

from junjo.http.inputs import query_values

RESUMING = [
    OpenApiParameter("Last-Event-ID", str, "header", description="Replay what followed this id."),
    OpenApiParameter("lastEventId", str, description="The same, where no header can be set."),
]


def last_event_id(request: Request) -> str:
    # The header wins: a client that reconnects by itself updates it, but keeps the URL.
    return request.META.get("HTTP_LAST_EVENT_ID") or query_values(request).get("lastEventId", [""])[0]
