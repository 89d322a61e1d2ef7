"""Reading audit entries, newest first, without ever skipping or repeating one."""

import heapq
import re
import uuid
from collections.abc import Callable, Collection
from datetime import datetime
from functools import partial
from operator import attrgetter
from typing import TypeVar

from django.db.models import Q, QuerySet
from rest_framework import serializers

from audit.entries.actions import AuditAction
from audit.models import AuditEntry
from games.models import Player
from junjo import clock
from junjo.clock import for_sql, iso
from junjo.db.prepared import Param, prepared
from junjo.errors import Invalid
from junjo.http import fields
from junjo.http.bulk import filled
from junjo.http.filters import Filter, Filters
from junjo.http.inputs import Query
from junjo.http.paging import Page, newest, older_than
from junjo.text import storable
from junjo.times import read_time

T = TypeVar("T")

# A page that ends inside a millisecond says where in further digits: the last entry's id as a number.
# An imported entry's id is no UUID, so it is spelt out, three digits to a character.
_POSITION = re.compile(r"(?P<time>.{19}\.[0-9]{3})000(?:(?P<id>[0-9]{39})|1(?P<spelt>(?:[01][0-9]{2})+))Z")
_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


class FeedQuery(Query):
    limit = fields.Limit()
    before = fields.Id(
        default=None,
        blank_is_unset=True,
        help_text="The previous page's nextCursor, any time, or an entry's id.",
    )


class FeedFilters(Filters):
    actions = Filter(serializers.ListField(child=fields.Choice(AuditAction.values)), "action", "in")
    since = Filter(fields.Timestamp(blank_is_unset=True), "created_at", "gte")
    target_id = Filter(fields.Id(blank_is_unset=True))
    actor_user_id = Filter(fields.Id(help_text="An internal id, as entries show it."))


def _acted_by(entries: QuerySet[AuditEntry], user_id: str) -> QuerySet[AuditEntry]:
    return entries.filter(Q(actor_user_id=user_id) | Q(actor__in=Player.objects.filter(user_id=user_id)))


class GroupFeedFilters(FeedFilters):
    actor_user_id = Filter(
        fields.Id(blank_is_unset=True, help_text="An internal id, or the game's own id."), using=_acted_by
    )


def feed_page(
    entries: QuerySet[AuditEntry],
    present: Callable[[AuditEntry], T],
    *,
    scope: QuerySet[AuditEntry],
    limit: int,
    before: str | None,
    actions: Collection[str] = (),
) -> Page[T]:
    """`scope` is the feed before filtering, in which an entry's id is looked up.

    A game's feed names the `actions` that it is filtered by, and each is read from the index by
    itself. Asked for several rare ones at once, the database would walk the game's whole log.
    """
    if before is not None:
        entries = older_than(entries, "created_at", *_position(before, lambda: scope))
    parts = [entries.filter(action=action) for action in set(actions)] or [entries]
    candidates = (entry for part in parts for entry in newest(part, "created_at", limit))
    return _as_page(heapq.nlargest(limit + 1, candidates, key=attrgetter("created_at", "id")), present, limit)


def group_feed_page(
    group_id: str, present: Callable[[AuditEntry], T], *, limit: int, before: str | None
) -> Page[T]:
    """`feed_page` for a group's whole log, which games show all the time."""
    scope = partial(AuditEntry.objects.filter, group_id=group_id)
    moment, entry_id = (clock.LATEST, "") if before is None else _position(before, scope)
    found = _group_feed(limit).all(group=group_id, moment=for_sql(moment), id=entry_id)
    return _as_page(found, present, limit)


@prepared
def _group_feed(limit: int) -> QuerySet[AuditEntry]:
    entries = AuditEntry.objects.filter(group_id=Param("group")).defer("game_id", "actor")
    return newest(older_than(entries, "created_at", Param("moment"), Param("id")), "created_at", limit)


def _as_page(found: list[AuditEntry], present: Callable[[AuditEntry], T], limit: int) -> Page[T]:
    shown = filled(found[:limit])
    return {
        "items": [present(entry) for entry in shown],
        "nextCursor": _cursor(shown[-1], found[len(shown)]) if len(found) > len(shown) else None,
    }


def _cursor(last: AuditEntry, following: AuditEntry) -> str:
    time = iso(last.created_at)
    if following.created_at < last.created_at:
        return time
    if _UUID.fullmatch(last.id):
        return f"{time[:-1]}000{uuid.UUID(last.id).int:039d}Z"
    return f"{time[:-1]}0001{''.join(f'{ord(letter):03d}' for letter in last.id)}Z"


def _id_in(position: re.Match[str]) -> str | None:
    if spelt := position["spelt"]:
        return storable("".join(chr(int(digits)) for digits in re.findall("...", spelt)))
    return str(uuid.UUID(int=number)) if (number := int(position["id"])) < 2**128 else None


def _position(before: str, scope: Callable[[], QuerySet[AuditEntry]]) -> tuple[datetime, str]:
    """The time and id that entries must come before. No id comes before the empty one."""
    position = _POSITION.fullmatch(before)
    if position and (entry_id := _id_in(position)) and (moment := read_time(position["time"])):
        return moment, entry_id
    if moment := read_time(before):
        return moment, ""
    moment = scope().filter(id=before).values_list("created_at", flat=True).first()
    if moment is None:
        raise Invalid({"before": "must be an ISO 8601 time or the id of an entry in this log"})
    return moment, before
