"""A page of the groups that meet some criteria, at a cost that does not grow with the game.

There are two ways to find it. If few groups meet one of the conditions, those are read and sorted. Otherwise
the index of the order is walked until the page is full, which is soon. Neither database can tell the cases
apart in a statement that is planned once, so a first statement looks, and the second leaves it no choice.
"""

from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from itertools import chain
from typing import Any, NamedTuple

import orjson
from django.db import models
from django.db.models import Case, F, Q, QuerySet, Subquery, Value, When
from django.db.models.lookups import IsNull

from games.models import Game
from games.viewer import Viewer
from groups.access.visibility import exists_for, secret_groups_inviting
from groups.models import Group, PropertyEntry
from groups.models.groups import IS_FULL, UNSHOWN_OF_GROUP
from groups.models.properties import PropertyType
from groups.queries.browsing import GROUP_SORTS
from groups.queries.criteria import MEMBER_COUNT, NEWEST_FIRST, Criteria, Order, Range
from groups.queries.matching import Match, is_in_range, match_of, sort_key
from groups.queries.search import NameSearch, newest_named
from groups.rules.properties import keys_of_type
from junjo import clock
from junjo.db.json_lists import JsonTexts, as_json_list
from junjo.db.prepared import Param, Prepared, prepared
from junjo.errors import Invalid
from junjo.http.bulk import filled, lean
from junjo.http.fields import MAX_INT32
from junjo.names.folding import fold
from junjo.text import validation_error_in

# A condition that no more groups meet is read whole.
FEW = 500

# The column of a property's keys.
_KEY = "key"
_AFTER_EVERY_TEXT = "\U0010ffff" * 64
_EVERY_VALUE = {
    "member_count": Range(0, MAX_INT32),
    "folded_name": Range("", _AFTER_EVERY_TEXT),
    "created_at": Range(clock.EARLIEST, clock.LATEST),
    _KEY: Range(*keys_of_type(PropertyType.NUMBER)),
}
_NAMED = Prepared(
    newest_named(
        Group.with_gone.filter(game_id=Param("game_id")),
        NameSearch(*map(Param, NameSearch._fields)),
        count=FEW + 1,
    ).values_list("id")
)


class Found(NamedTuple):
    groups: list[Group]
    next_cursor: str | None


class _Search(NamedTuple):
    """All that a statement's text depends on, but for its order."""

    viewer: Viewer
    match: Match
    has_text: bool
    visibility: str | None
    has_room: bool | None
    accepts_requests: bool | None
    is_among_few: bool


class _Leg(NamedTuple):
    """A stretch of the list that one index has in order. Groups without the order's property are a second."""

    column: str
    is_descending: bool
    lacks_property: bool = False


def find_groups(
    viewer: Viewer,
    criteria: Criteria,
    *,
    q: str | None = None,
    visibility: str | None = None,
    has_room: bool | None = None,
    accepts_requests: bool | None = None,
    joinable_by: str | None = None,
    limit: int,
    cursor: str | None = None,
) -> Found:
    legs = _legs_of(criteria)
    first_leg, after = _read_cursor(cursor, criteria.order, legs) if cursor else (0, None)
    match, values = match_of(viewer.game_id, criteria, joinable_by)
    values |= viewer.parameters | {"text": q and fold(q)}
    values["invited_to"] = secret_groups_inviting(viewer)
    few = (
        []
        if values["kinds"] == as_json_list([]) and match.has_kinds
        else _few_candidates(criteria, q, values)
    )
    if few == []:
        return Found([], None)
    values["few"] = as_json_list(few or ())
    search = _Search(viewer.outline, match, bool(q), visibility, has_room, accepts_requests, few is not None)
    found: list[Any] = []
    leg_of: dict[str, int] = {}
    for number, leg in list(enumerate(legs))[first_leg:]:
        bounds = _bounds(criteria, leg, after if number == first_leg else None)
        for group in _page_of(search, leg, limit).all(**values, **bounds):
            # One that loses its property between the two statements is in both.
            if leg_of.setdefault(group.id, number) == number:
                found.append(group)
        if len(found) > limit:
            break
    shown = filled(found[:limit])
    if len(shown) == len(found):
        return Found(shown, None)
    return Found(shown, _write_cursor(criteria.order, leg_of[shown[-1].id], shown[-1]))


def _legs_of(criteria: Criteria) -> list[_Leg]:
    by, is_descending = criteria.order
    if by in GROUP_SORTS:
        return [_Leg(GROUP_SORTS[by], is_descending)]
    the_rest = _Leg(GROUP_SORTS[NEWEST_FIRST.by], NEWEST_FIRST.is_descending, lacks_property=True)
    return [_Leg(_KEY, is_descending), *([] if by in criteria.ranges else [the_rest])]


def _bounds(criteria: Criteria, leg: _Leg, after: tuple[Any, str] | None) -> dict[str, Any]:
    """A condition on what is sorted by shortens the walk."""
    asked = {"member_count": criteria.member_count, _KEY: criteria.ranges.get(criteria.order.by)}
    low, high = _EVERY_VALUE[leg.column].within(asked.get(leg.column))
    start, end = ((high, _AFTER_EVERY_TEXT), low) if leg.is_descending else ((low, ""), high)
    value, group_id = after or start
    if isinstance(value, datetime):
        value, end = clock.for_sql(value), clock.for_sql(end)
    return {"after": value, "after_id": group_id, "end": end}


@prepared
def _page_of(search: _Search, leg: _Leg, limit: int) -> QuerySet[Group]:
    condition = _condition(search)
    groups: Any = Group.with_gone.defer(*UNSHOWN_OF_GROUP)
    position: Any = F(leg.column)
    tiebreak = F("id")
    if leg.lacks_property:
        condition &= Q(IsNull(sort_key(Param), True))
    if search.is_among_few:
        groups = groups.filter(id__in=JsonTexts(Param("few")))
        position = sort_key(Param) if leg.column == _KEY else position
    elif leg.column == _KEY:
        groups = groups.filter(
            property_entries__game_id=Param("game"), property_entries__name=Param("sorted_by")
        )
        position, tiebreak = F("property_entries__key"), F("property_entries__group_id")
        condition &= Q(kind__in=JsonTexts(Param("sorted_kinds")))
    else:
        groups = groups.filter(game_id=Param("game"))
    # Inside a CASE, the conditions offer the planner no other index, and no reason to expect few rows.
    matches = IsNull(Case(When(condition, then=Value(1))), False)
    groups = lean(groups, limit).annotate(position=position).alias(tiebreak=tiebreak)
    groups = groups.filter(
        _Follows(F("position"), F("tiebreak"), is_descending=leg.is_descending),
        matches,
        **{"position__gte" if leg.is_descending else "position__lte": Param("end")},
    )
    direction = "-" * leg.is_descending
    return groups.order_by(f"{direction}position", f"{direction}tiebreak")[: limit + 1]


def _condition(search: _Search) -> Q:
    wanted = {"visibility": search.visibility, "accepts_requests": search.accepts_requests}
    condition = Q(soft_deleted_at=None, **{name: one for name, one in wanted.items() if one is not None})
    if search.has_room is not None:
        condition &= ~IS_FULL if search.has_room else IS_FULL
    if search.has_text:
        condition &= Q(folded_name__contains=Param("text"))
    return (
        condition & search.match.condition(Param) & exists_for(search.viewer, invited_to=Param("invited_to"))
    )


class _Follows(models.Func):
    """Whether a position and an id come after the cursor's. An index scan can start at such a pair."""

    output_field = models.BooleanField()

    def __init__(self, position: F, tiebreak: F, *, is_descending: bool) -> None:
        super().__init__(position, tiebreak, Param("after"), Param("after_id"))
        self.operator = "<" if is_descending else ">"

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **context: Any) -> Any:
        parts, params = zip(*map(compiler.compile, self.get_source_expressions()), strict=True)
        return f"({parts[0]}, {parts[1]}) {self.operator} ({parts[2]}, {parts[3]})", [*chain(*params)]


def _few_candidates(criteria: Criteria, text: str | None, values: dict[str, Any]) -> list[str] | None:
    """The ids of all the groups that meet one of the conditions, if there is one that few do."""
    if text and len(rows := _NAMED.rows(**NameSearch.of(values["game"], text)._asdict())) <= FEW:
        return [group_id for (group_id,) in rows]
    values = values | {"kind": min(criteria.kinds or [""])}
    if sources := tuple(_sources(criteria)):
        for beyond_few in _probe(sources).rows(**values):
            if (
                None in beyond_few
                and len(rows := _ids(sources[beyond_few.index(None)]).rows(**values)) <= FEW
            ):
                return [group_id for (group_id,) in rows]
    return None


def _sources(criteria: Criteria) -> Iterator[int | str]:
    """The conditions that have an index, other than the order's: a property's number, or a group's column."""
    yield from (number for number, name in enumerate(criteria.ranges) if name != criteria.order.by)
    if criteria.member_count and criteria.order.by != MEMBER_COUNT:
        yield "member_count"
    if len(criteria.kinds or ()) == 1:
        yield "kind"


def _ids_meeting(source: int | str) -> QuerySet[Any, Any]:
    """In the order of an index, or PostgreSQL would read the table in the hope of an early end."""
    if isinstance(source, int):
        entries = PropertyEntry.objects.filter(
            is_in_range(source, Param), game_id=Param("game"), name=Param(f"name{source}")
        )
        return entries.order_by("key", "group_id").values_list("group_id")
    groups = Group.with_gone.filter(game_id=Param("game")).values_list("id")
    if source == "kind":
        return groups.filter(kind=Param("kind")).order_by("name_key")
    return groups.filter(member_count__gte=Param("fewest"), member_count__lte=Param("most")).order_by(source)


@prepared
def _ids(source: int | str) -> QuerySet[Any, Any]:
    return _ids_meeting(source)[: FEW + 1]


@prepared
def _probe(sources: tuple[int | str, ...]) -> QuerySet[Game, Any]:
    """For each source, null unless more than `FEW` groups meet it. It reads only the indexes."""
    counted = (_ids_meeting(source).annotate(found=Value(1)).values("found") for source in sources)
    beyond_few = (Subquery(rows[FEW : FEW + 1]) for rows in counted)
    return Game.with_deleted.filter(id=Param("game")).values_list(*beyond_few)


def _write_cursor(order: Order, leg: int, last: Any) -> str:
    """It holds a position, so that it outlives any change to the group that it came from."""
    return urlsafe_b64encode(orjson.dumps([str(order), leg, last.position, last.id])).decode().rstrip("=")


def _read_cursor(cursor: str, order: Order, legs: list[_Leg]) -> tuple[int, tuple[Any, str]]:
    with suppress(ValueError, TypeError, LookupError, OverflowError):
        sort, leg, value, group_id = orjson.loads(urlsafe_b64decode(f"{cursor}=="))
        column = legs[leg].column
        value = datetime.fromisoformat(value) if column == "created_at" else value
        low, high = _EVERY_VALUE[column]
        texts = [text for text in (value, group_id + "") if isinstance(text, str)]
        is_sound = (
            type(value) is type(low) and low <= value <= high and not any(map(validation_error_in, texts))
        )
        if sort == str(order) and leg >= 0 and is_sound:
            return leg, (value, group_id)
    raise Invalid({"cursor": "must be the nextCursor of an earlier page with the same sort"})
