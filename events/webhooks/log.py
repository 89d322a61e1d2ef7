"""Reading an endpoint's deliveries."""

from collections.abc import Callable, Collection

from events.models import Delivery, WebhookEndpoint
from events.webhooks.wire import DeliveryWire
from junjo.http.paging import Page, cursor_page


def delivery_page(
    endpoint: WebhookEndpoint,
    present: Callable[[Delivery], DeliveryWire],
    *,
    status: Collection[str] | None,
    limit: int,
    cursor: str | None,
) -> Page[DeliveryWire]:
    """Newest first. Each status is read from its own stretch of an index, so a rare one is found at once."""
    scope = endpoint.deliveries.all()
    parts = [scope.filter(status=one) for one in set(status)] if status else [scope]
    pages = [
        cursor_page(rows, present, scope=scope, within=endpoint.id, limit=limit, cursor=cursor)
        for rows in parts
    ]
    found = [item for page in pages for item in page["items"]]
    found.sort(key=lambda item: (item["createdAt"], item["id"]), reverse=True)
    # Past the end of a page that has more, the merged order is not known.
    ends = {page["nextCursor"] for page in pages}
    for count, item in enumerate(found, start=1):
        if item["id"] in ends or count == limit < len(found):
            return {"items": found[:count], "nextCursor": item["id"]}
    return {"items": found, "nextCursor": None}
