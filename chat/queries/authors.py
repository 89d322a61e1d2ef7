"""What a post asks about its author, in one statement."""

from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.db.models import Exists, IntegerField, QuerySet, Subquery
from django.db.models.functions import Coalesce

from chat.models import ChatSettings, Message
from games.models import Game, GameBan
from games.texts import text_subjects
from groups.queries.counts import count_of
from junjo import clock
from junjo.db.expiry import in_force
from junjo.db.prepared import NOW, Param, prepared

RATE_WINDOW = timedelta(seconds=10)


class Author(NamedTuple):
    is_banned: bool
    # Deleted ones count too. Since the messages themselves are counted, the limit holds across nodes.
    recent_messages: int
    allowed_messages: int
    text_subjects: list[str | None]


def read_author(game_id: str, user_id: str) -> Author:
    since = clock.for_sql(clock.now() - RATE_WINDOW)
    [(is_banned, recent, allowed, *subjects)] = _author().rows(game=game_id, user=user_id, since=since)
    return Author(bool(is_banned), recent, allowed, subjects)


def time_of_latest(author_id: str, nth: int) -> datetime | None:
    """When they posted their latest message, or with 2 the one before it, and so on."""
    times = (
        Message.objects.filter(author_id=author_id)
        .order_by("-created_at")
        .values_list("created_at", flat=True)
    )
    return next(iter(times[nth - 1 : nth]), None)


@prepared
def _author() -> QuerySet[Any]:
    game, user = Param("game"), Param("user")
    ban = GameBan.objects.filter(in_force(NOW), player__game_id=game, player__user_id=user)
    recent = Message.objects.filter(author__game_id=game, author__user_id=user, created_at__gt=Param("since"))
    allowed = ChatSettings.objects.filter(game_id=game).values("messages_per_ten_seconds")
    return Game.with_deleted.filter(id=game).values_list(
        Exists(ban),
        count_of(recent),
        Coalesce(Subquery(allowed), ChatSettings().messages_per_ten_seconds, output_field=IntegerField()),
        *text_subjects(),
    )
