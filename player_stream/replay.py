"""Reading one player's events from the log, by indexes that hold nobody else's."""

from typing import Any, NamedTuple

from django.db.models import OuterRef, QuerySet, Subquery, TextField
from django.db.models.functions import Cast, Coalesce

from events.models import Event
from events.player_rules import EVERY_PLAYER
from events.positions import placed
from events.streams.games import FeedRow, cursor_at, rows_with_contents
from groups.models import DeletedMembership, Member
from groups.queries.stays import since_place
from junjo.db.batches import ByteLength
from junjo.db.event_loop import require_thread
from junjo.db.json_lists import JsonTexts, as_json_list
from junjo.db.prepared import Param, Prepared, prepared
from junjo.http.bulk import PAGE_BYTES
from player_stream.delivery import Judge, Shown, Wanted, parse

BATCH_SIZE = 100
# How many events one request looks through for those that its player is shown, as others wait for the thread.
MAX_SEARCHED = 2000


class Replayed(NamedTuple):
    shown: list[Shown]
    # The place as far as which the log was searched, and its cursor.
    through: int
    cursor: str


class _Candidate(NamedTuple):
    place: int
    event_id: str
    type: str
    size: int


def replay(game_id: str, user_id: str, wanted: Wanted, *, after: int, head: int, limit: int) -> Replayed:
    """The player's next events beyond `after`, as far as `head` at most. Large ones make it stop early."""
    shown: list[Shown] = []
    for _ in range(MAX_SEARCHED // BATCH_SIZE):
        if after >= head or len(shown) >= limit or sum(len(one.json) for one in shown) >= PAGE_BYTES // 2:
            break
        addressed, of_groups = _candidates(game_id, user_id, wanted.addressed_only, after, head)
        found = sorted(addressed | of_groups)
        batch = _within_bytes(found[:BATCH_SIZE])
        after = batch[-1].place if len(batch) < len(found) or len(batch) == BATCH_SIZE else head
        # One that is addressed to the player may be shown as another type than it has.
        batch = [one for one in batch if one in addressed or wanted.has_type(one.type)]
        shown += _judged(game_id, user_id, wanted, batch) if batch else []
    if len(shown) > limit:
        return Replayed(shown[:limit], shown[limit - 1].place, shown[limit - 1].cursor)
    return Replayed(shown, after, cursor_at(game_id, after))


def _candidates(
    game_id: str, user_id: str, addressed_only: bool, after: int, head: int
) -> tuple[set[_Candidate], set[_Candidate]]:
    """Among them are the first `BATCH_SIZE` that are addressed to the player, or of their groups or game."""
    asked = {"game": game_id, "user": user_id, "after": after, "head": head}
    addressed = {_Candidate(*row) for statement in _ADDRESSED for row in statement.rows(**asked)}
    groups = [
        row for model in (Member, DeletedMembership) for row in _next_in(model, addressed_only).rows(**asked)
    ]
    of_groups: list[_Candidate] = []
    for first, group_id in sorted((max(since, first), id_) for id_, since, first in groups if first):
        if len(of_groups) == BATCH_SIZE and first > of_groups[-1].place:
            break
        rows = _of_group(addressed_only).rows(group=group_id, after=first - 1, head=head)
        of_groups = sorted([*of_groups, *map(_Candidate._make, rows)])[:BATCH_SIZE]
    to_game = [] if addressed_only else _ADDRESSED[0].rows(**asked | {"user": EVERY_PLAYER})
    return addressed, {*of_groups, *map(_Candidate._make, to_game)}


def _within_bytes(candidates: list[_Candidate]) -> list[_Candidate]:
    size = 0
    for count, candidate in enumerate(candidates):
        if (size := size + candidate.size) > PAGE_BYTES // 2 and count:
            return candidates[:count]
    return candidates


def _judged(game_id: str, user_id: str, wanted: Wanted, batch: list[_Candidate]) -> list[Shown]:
    require_thread()  # Rules may query as they like.
    bodies = dict(_BODIES.rows(ids=as_json_list(one.event_id for one in batch)))
    # One may have been pruned meanwhile, which the caller checks for.
    rows = [
        FeedRow(one.place, one.type, bodies[one.event_id], False, one.event_id)
        for one in batch
        if one.event_id in bodies
    ]
    events = parse(rows_with_contents(rows))
    everywhere = {event.group_id: [user_id] for event in events if event.group_id}
    deliveries = Judge(game_id, events, [user_id], everywhere).deliveries()
    return [delivery.shown for delivery in deliveries if wanted.includes(delivery)]


def _between(**filters: Any) -> QuerySet[Any]:
    events = placed(Event.objects.filter(**filters))
    return events.filter(place__gt=Param("after"), place__lte=Param("head")).order_by("place")


def _as_candidates(events: QuerySet[Any]) -> QuerySet[Any]:
    return events.values_list("place", "event_id", "type", ByteLength("body"))[:BATCH_SIZE]


def _in_group(group_id: Any, addressed_only: bool) -> QuerySet[Any]:
    # Not by its game too, or the planner might walk the game's index.
    return _between(group_id=group_id, **({"is_to_group__in": [True]} if addressed_only else {}))


@prepared
def _of_group(addressed_only: bool) -> QuerySet[Any]:
    return _as_candidates(_in_group(Param("group"), addressed_only))


@prepared
def _next_in(model: Any, addressed_only: bool) -> QuerySet[Any]:
    """For each of the player's groups: where their stay began, and where its next event is."""
    rows = model.objects.active() if model is Member else model.objects.all()
    first = _in_group(OuterRef("group_id"), addressed_only).values("place")[:1]
    own = rows.filter(player__game_id=Param("game"), player__user_id=Param("user"))
    return own.values_list("group_id", Coalesce(since_place(), 0), Subquery(first))


_ADDRESSED = [
    Prepared(_as_candidates(_between(game_id=Param("game"), **{column: Param("user")})))
    for column in ("addressee", "other_addressee")
]
_BODIES = Prepared(
    Event.objects.filter(event_id__in=JsonTexts(Param("ids"))).values_list(
        "event_id", Cast("body", TextField())
    )
)
