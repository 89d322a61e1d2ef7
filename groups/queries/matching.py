"""The finder's criteria as one condition on a query of groups."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

import orjson
from django.db.models import Case, F, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.lookups import IsNull

from games.bans import is_banned_from_game
from groups.models import Group, Member, PropertyEntry, Status
from groups.models.groups import IS_FULL, is_open_to_outsiders
from groups.models.properties import PropertyType
from groups.queries.browsing import GROUP_SORTS, sort_groups
from groups.queries.criteria import Criteria
from groups.rules.properties import keys_of_type
from groups.rules.requirements import MeetsRequirements, profile_numbers
from junjo import clock
from junjo.db.expiry import in_force
from junjo.db.json_lists import JsonTexts, as_json_list

Groups = TypeVar("Groups", bound=QuerySet[Group])
# From a value's name to an expression for it. For a prepared statement, that is `Param`.
Values = Callable[[str], Any]


class Match(NamedTuple):
    """Which conditions there are, without their values, so that many searches share a statement."""

    properties: int
    has_member_count: bool
    has_kinds: bool
    is_joinable: bool

    def condition(self, value: Values) -> Q:
        """The cheapest parts come first."""
        parts: list[Any] = []
        if self.has_kinds:
            parts.append(Q(kind__in=JsonTexts(value("kinds"))))
        if self.has_member_count:
            parts.append(Q(member_count__gte=value("fewest"), member_count__lte=value("most")))
        if self.is_joinable:
            parts += [is_open_to_outsiders(), ~IS_FULL]
        for number in range(self.properties):
            parts.append(_of_entry(value(f"name{number}"), is_in_range(number, value)))
        if self.is_joinable:
            parts.append(Q(requirements=None) | Q(MeetsRequirements(value("numbers"))))
            is_kept_out = Q(status=Status.ACTIVE) | Q(
                in_force(value("now"), "banned_until"), status=Status.BANNED
            )
            theirs = Member.objects.filter(is_kept_out, group=OuterRef("pk"), user_id=value("joiner"))
            parts.append(~_has_row(theirs))
        return Q(*parts)


def match_of(game_id: str, criteria: Criteria, joinable_by: str | None) -> tuple[Match, dict[str, Any]]:
    """The match, and its values by name."""
    values, kinds = _values_of_order(criteria), criteria.kinds
    for number, (name, keys) in enumerate(criteria.ranges.items()):
        values |= {f"name{number}": name, f"low{number}": keys.low, f"high{number}": keys.high}
    if criteria.member_count:
        values["fewest"], values["most"] = criteria.member_count
    if joinable_by is not None:
        values["joiner"], values["now"] = joinable_by, clock.for_sql(clock.now())
        values["numbers"] = orjson.dumps(profile_numbers(game_id, joinable_by)).decode()
        kinds = set() if is_banned_from_game(game_id, joinable_by) else kinds
    values["kinds"] = as_json_list(kinds or ())
    match = Match(
        len(criteria.ranges), bool(criteria.member_count), kinds is not None, joinable_by is not None
    )
    return match, values


def is_in_range(number: int, value: Values) -> Q:
    """Of an entry of the property that has this number in the match."""
    return Q(key__gte=value(f"low{number}"), key__lte=value(f"high{number}"))


def sort_key(value: Values) -> Subquery:
    """The key of a group's value for the property of the order, or null if it shows none."""
    is_shown = Q(
        key__range=keys_of_type(PropertyType.NUMBER), group__kind__in=JsonTexts(value("sorted_kinds"))
    )
    return _of_entry(value("sorted_by"), Case(When(is_shown, then=F("key"))))


def _of_entry(name: Any, selected: Any) -> Subquery:
    """Conditions on the key are selected, since as filters they tempt PostgreSQL to scan the wrong index."""
    entry = PropertyEntry.objects.filter(group=OuterRef("pk"), name=name)
    return Subquery(entry.annotate(selected=selected).values("selected"))


def groups_matching(
    groups: Groups, game_id: str, criteria: Criteria, joinable_by: str | None = None
) -> Groups:
    """For an operator's table, which counts its rows and so reads them all anyway."""
    match, values = match_of(game_id, criteria, joinable_by)
    return groups.filter(match.condition(_literals(values)))


def in_order(groups: Groups, criteria: Criteria) -> Groups:
    """For the same tables."""
    by, is_descending = criteria.order
    if by in GROUP_SORTS:
        return sort_groups(groups, sort=by, order="desc" if is_descending else "asc")
    direction = F("sort_key").desc if is_descending else F("sort_key").asc
    key = sort_key(_literals(_values_of_order(criteria)))
    return groups.alias(sort_key=key).order_by(direction(nulls_last=True), "id")


def _values_of_order(criteria: Criteria) -> dict[str, Any]:
    return {"sorted_by": criteria.order.by, "sorted_kinds": as_json_list(criteria.sorted_kinds)}


def _literals(values: Mapping[str, Any]) -> Values:
    return lambda name: Value(values[name])


def _has_row(rows: QuerySet[Any]) -> Q:
    """For at most one row. Not EXISTS, which PostgreSQL is free to answer by reading the whole table."""
    return Q(IsNull(Subquery(rows.annotate(found=Value(1)).values("found")), False))
