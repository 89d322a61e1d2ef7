from typing import Any

import orjson
from rest_framework.response import Response

from chat.models import Message
from chat.queries.messages import add_texts
from chat.wire import message_wire, without_text
from games.views import GameViewSet
from junjo.http import fields
from junjo.http.inputs import Body
from junjo.http.paging import PageQuery
from junjo.names.validation import has_visible_character

MAX_TEXT_LENGTH = 2000
MAX_DATA_BYTES = 2048


class MessageText(fields.Text):
    def to_internal_value(self, data: str) -> str:
        return data if has_visible_character(data) else fields.refuse("must hold a visible character")


class MessageData(fields.JsonObject):
    def to_internal_value(self, data: Any) -> dict[str, Any]:
        data = super().to_internal_value(data)
        if len(orjson.dumps(data)) > MAX_DATA_BYTES:
            fields.refuse(f"must be at most {MAX_DATA_BYTES} bytes as compact JSON")
        return data


class MessageBody(Body):
    text = MessageText(MAX_TEXT_LENGTH)
    data_ = MessageData(default=None, allow_null=True, help_text="Up to 2 KiB, such as a link to an item.")

    def validate(self, message: dict[str, Any]) -> dict[str, Any]:
        return {"text": message["text"], "data": message["data_"]}


class MarkerBody(Body):
    message_id = fields.Text()


class HistoryQuery(PageQuery):
    after = fields.Text(
        default=None, blank_is_unset=True, help_text="A message's id. Gives those after it, oldest first."
    )


class ChatViewSet(GameViewSet):
    brief_actions: tuple[str, ...] = ("post_message", "mark_read")
    self_limited_actions = ("post_message",)
    # A marker never moves back, so a repeat is harmless.
    quiet_actions = unremembered_actions = ("mark_read",)
    # The message that this request has made. A replay has none.
    posted: Message | None = None

    def created(self, message: Message) -> Response:
        """The text is added only on the way out, so that a remembered response does not outlive it."""
        self.posted = message
        return Response(without_text(message_wire(message)), 201)

    def complete_response(self, response: Any) -> None:
        if response.status_code == 201:
            if self.posted and self.posted.id == response.data["id"]:
                response.data = message_wire(self.posted)
            else:
                add_texts([response.data])
