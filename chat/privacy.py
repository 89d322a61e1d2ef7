"""This app's part in exporting and erasing a player."""

from typing import Any, TypedDict

from django.db.models import OuterRef, Subquery

from chat.models import Conversation, Message, ReadMarker, Thread
from chat.wire import MessageWire, message_wire
from games.models import Player
from junjo import clock
from junjo.db.batches import batches_until_empty, delete_in_steps, read_in_batches
from junjo.jobs import Steps
from junjo.models import Job


class ReadMarkerWire(TypedDict):
    messageId: str


class ChatExportWire(TypedDict):
    messages: list[MessageWire]
    readMarkers: list[ReadMarkerWire]


def export(player: Player | None) -> dict[str, Any]:
    """What the player wrote, oldest first. What they were sent is its authors' own."""
    if player is None:
        return {"messages": [], "readMarkers": []}
    written = Message.objects.shown().filter(author=player)
    marked = Message.objects.filter(thread=OuterRef("thread"), number=OuterRef("number")).values("id")
    markers: Any = ReadMarker.objects.filter(player=player).annotate(message_id=Subquery(marked))
    return {
        "messages": map(message_wire, read_in_batches(written, ["created_at", "id"])),
        "readMarkers": (
            {"messageId": marker.message_id}
            for marker in read_in_batches(markers, ["id"])
            if marker.message_id
        ),
    }


def erase_rest(player: Player) -> Steps:
    """Their conversations go whole. In a channel an empty row stays, which others' cursors may name."""
    for batch in batches_until_empty(Message.objects.filter(author=player)):
        batch.update(author=None, user_id=None, text=None, data=None, deleted_at=clock.now())
        yield None
    threads = Thread.objects.filter(id__in=Conversation.objects.filter(player=player).values("thread"))
    for rows in Message.objects.filter(thread__in=threads), threads, ReadMarker.objects.filter(player=player):
        yield from delete_in_steps(rows, Job())
