"""Counting unread messages, at a cost that does not grow with a thread."""

from collections.abc import Collection
from datetime import datetime

from django.db.models import BigIntegerField, F, IntegerField, OuterRef, Subquery
from django.db.models.functions import Coalesce, Greatest

from chat.models import Message, ReadMarker, Thread
from chat.queries.messages import shown_to
from junjo import clock
from junjo.db.json_lists import JsonTexts, as_json_list
from junjo.db.prepared import Param, Prepared

MAX_UNREAD = 100
# How far back from a thread's end they are looked for, among a player's own, blocked and deleted messages.
MAX_SEARCHED = 5000


class _Count(Subquery):
    template = "(SELECT COUNT(*) FROM (%(subquery)s) AS counted)"
    output_field = IntegerField()


def _unread_query() -> Prepared[Thread]:
    # Two levels out, since these stand inside the query that counts.
    thread = OuterRef(OuterRef("pk"))
    marker = ReadMarker.objects.filter(thread=thread, player_id=Param("player"))
    earlier = Message.objects.filter(thread=thread, created_at__lt=Param("since"))
    read_through = Greatest(
        Coalesce(Subquery(marker.values("number")), 0),
        Coalesce(Subquery(earlier.order_by("-created_at", "-number").values("number")[:1]), 0),
        OuterRef("oldest_searched"),
        output_field=BigIntegerField(),
    )
    unread = shown_to(Param("game"), Param("user")).filter(thread=OuterRef("pk"), number__gt=read_through)
    by_others = unread.exclude(author_id=Param("player")).order_by("number").values("number")
    threads = Thread.objects.filter(id__in=JsonTexts(Param("threads"))).only("id")
    return Prepared(
        threads.alias(oldest_searched=F("last_number") - MAX_SEARCHED).annotate(
            unread=_Count(by_others[:MAX_UNREAD])
        )
    )


_UNREAD = _unread_query()


def unread_counts(
    thread_ids: Collection[str], *, game_id: str, user_id: str, player_id: str, since: datetime = clock.EPOCH
) -> dict[str, int]:
    """By thread. Messages from before `since` count as read."""
    found = _UNREAD.all(
        threads=as_json_list(thread_ids),
        game=game_id,
        user=user_id,
        player=player_id,
        since=clock.for_sql(since),
    )
    return dict.fromkeys(thread_ids, 0) | {thread.id: vars(thread)["unread"] for thread in found}
