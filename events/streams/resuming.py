"""How a client says where to resume."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter
from rest_framework.request import Request

from junjo.http import fields
from junjo.http.inputs import Query, query_values


class OpeningQuery(Query):
    ready = fields.QueryFlag(
        default=False, help_text="Open with a `stream.ready` frame, in place of one that has only an id."
    )


RESUMING: list[Any] = [
    OpeningQuery,
    OpenApiParameter("Last-Event-ID", str, "header", description="Replay what followed this id."),
    OpenApiParameter("lastEventId", str, description="The same, where no header can be set."),
]


def last_event_id(request: Request) -> str:
    # The header wins: a client that reconnects by itself updates it, but keeps the URL.
    return request.META.get("HTTP_LAST_EVENT_ID") or query_values(request).get("lastEventId", [""])[0]


def wants_ready_frame(request: Request) -> bool:
    return OpeningQuery.read(request)["ready"]
