from collections.abc import Mapping
from types import NoneType
from typing import Any

from junjo_client._binding import Resource, Transport, operation, walking
from junjo_client._calls import Call, as_json, read_page, write
from junjo_client._wire import decode, given, path
from junjo_client.models import Channel, Conversation, Message, Page

CHANNEL = "groups/{}/channels/{}"
CONVERSATION = "users/{}/conversations/{}"


def _marking(target: str, message_id: str) -> Call[None]:
    return Call("PUT", target, lambda data: None, content=as_json(given(message_id=message_id)))


class Channels(Resource[Transport]):
    """A group's chat. With a key, `viewer` names the player who reads."""

    @operation
    def list(self, group_id: str, *, viewer: str | None = None) -> Call[list[Channel]]:
        """Those that the player may read, with their unread counts."""
        target = path("groups/{}/channels", group_id)
        return Call("GET", target, lambda data: decode(list[Channel], data["items"]), given(viewer=viewer))

    @operation
    def post(
        self,
        group_id: str,
        channel: str,
        text: str,
        *,
        data: Mapping[str, Any] | None = None,
        idempotency_key: str | None = None,
    ) -> Call[Message]:
        """As the token's or the acting player, or else in the server's own name."""
        target = path(CHANNEL + "/messages", group_id, channel)
        return write("POST", target, Message, idempotency_key, given(text=text, data=data))

    @operation
    def history(
        self,
        group_id: str,
        channel: str,
        *,
        after: str | None = None,
        viewer: str | None = None,
        include: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
    ) -> Call[Page[Message]]:
        """Newest first, or oldest first from the message whose id is `after`. `include` takes "profile"."""
        query = given(after=after, viewer=viewer, include=include, limit=limit, cursor=cursor)
        return read_page(path(CHANNEL + "/messages", group_id, channel), Message, query)

    @operation
    def mark_read(self, group_id: str, channel: str, message_id: str) -> Call[None]:
        return _marking(path(CHANNEL + "/read", group_id, channel), message_id)

    iterate_history = walking(history)


class Conversations(Resource[Transport]):
    """Direct messages, as `user_id` sees them."""

    @operation
    def list(
        self, user_id: str, *, include: str | None = None, limit: int | None = None, cursor: str | None = None
    ) -> Call[Page[Conversation]]:
        """The latest first."""
        query = given(include=include, limit=limit, cursor=cursor)
        return read_page(path("users/{}/conversations", user_id), Conversation, query)

    @operation
    def send(
        self,
        user_id: str,
        other_user_id: str,
        text: str,
        *,
        data: Mapping[str, Any] | None = None,
        idempotency_key: str | None = None,
    ) -> Call[Message]:
        """Raises PermissionDenied, with the reason `not_reachable`, unless the game lets the two write."""
        target = path(CONVERSATION + "/messages", user_id, other_user_id)
        return write("POST", target, Message, idempotency_key, given(text=text, data=data))

    @operation
    def history(
        self,
        user_id: str,
        other_user_id: str,
        *,
        after: str | None = None,
        include: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
    ) -> Call[Page[Message]]:
        """Newest first, or oldest first from the message whose id is `after`."""
        query = given(after=after, include=include, limit=limit, cursor=cursor)
        return read_page(path(CONVERSATION + "/messages", user_id, other_user_id), Message, query)

    @operation
    def mark_read(self, user_id: str, other_user_id: str, message_id: str) -> Call[None]:
        return _marking(path(CONVERSATION + "/read", user_id, other_user_id), message_id)

    iterate = walking(list)
    iterate_history = walking(history)


class Messages(Resource[Transport]):
    """Any message, of a channel or direct, by its id."""

    @operation
    def delete(self, message_id: str, *, idempotency_key: str | None = None) -> Call[None]:
        return write("DELETE", path("messages/{}", message_id), NoneType, idempotency_key)
