"""What the finder is asked for: its conditions as ranges of values, and its order."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import orjson
from django.db.models import QuerySet

from games.viewer import Viewer
from groups.models import KindPolicy
from groups.models.properties import PropertyType
from groups.queries.browsing import GROUP_SORTS
from groups.rules.properties import key_of
from junjo.db.prepared import Param, prepared
from junjo.errors import Invalid
from junjo.http.fields import MAX_INT32

MAX_CONDITIONS = 8
MEMBER_COUNT = "memberCount"

_CONDITION = re.compile(r"([^:<>=]+)(:|<=|>=|<|>)(.*)", re.DOTALL)
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")


class Range(NamedTuple):
    """Both ends are in it."""

    low: Any
    high: Any

    def within(self, other: "Range | None") -> "Range":
        return Range(max(self.low, other.low), min(self.high, other.high)) if other else self


class Order(NamedTuple):
    # One of `GROUP_SORTS`, or a number property.
    by: str
    is_descending: bool

    def __str__(self) -> str:
        return "-" * self.is_descending + self.by


NEWEST_FIRST = Order("createdAt", is_descending=True)


@dataclass
class Criteria:
    # Of the keys of each property's values.
    ranges: dict[str, Range] = field(default_factory=dict)
    member_count: Range | None = None
    # The kinds that a group may be of, or None for any. A kind that does not declare a property hides it.
    kinds: set[str] | None = None
    order: Order = NEWEST_FIRST
    # Those that declare the property of the order.
    sorted_kinds: set[str] = field(default_factory=set)


def read_criteria(
    viewer: Viewer, *, where: Sequence[str] = (), sort: str | None = None, kind: str | None = None
) -> Criteria:
    """Only the policies that the viewer may read declare anything."""
    criteria, declared = Criteria(kinds=None if kind is None else {kind}), _Declarations(viewer, kind)
    for condition in where:
        if not (parts := _CONDITION.fullmatch(condition)):
            raise Invalid({"where": "must be a name, one of : < <= > >= and a value, as in level>=5"})
        name, operator, text = parts.groups()
        if name == MEMBER_COUNT:
            criteria.member_count = _whole(_numbers(name, operator, text)).within(criteria.member_count)
            continue
        type_, kinds = declared.find(name, "where")
        criteria.ranges[name] = _keys(name, type_, operator, text).within(criteria.ranges.get(name))
        criteria.kinds = kinds if criteria.kinds is None else kinds & criteria.kinds
    if sort is not None:
        criteria.order = Order(sort.removeprefix("-"), sort.startswith("-"))
        if criteria.order.by not in GROUP_SORTS:
            type_, criteria.sorted_kinds = declared.find(criteria.order.by, "sort")
            if type_ != PropertyType.NUMBER:
                raise Invalid({"sort": f"{criteria.order.by} is not a number property"})
    return criteria


@prepared
def _property_types(for_player: bool, of_one_kind: bool) -> QuerySet[KindPolicy, Any]:
    policies = KindPolicy.objects.filter(game_id=Param("game"), property_types__isnull=False)
    policies = policies.filter(has_clients=True) if for_player else policies
    policies = policies.filter(kind=Param("kind")) if of_one_kind else policies
    return policies.values_list("kind", "property_types")


class _Declarations:
    """Read when the first property is named."""

    def __init__(self, viewer: Viewer, kind: str | None) -> None:
        self.viewer, self.kind = viewer, kind
        self._by_kind: dict[str, dict[str, str]] | None = None

    def find(self, name: str, parameter: str) -> tuple[str, set[str]]:
        """The property's type, and the kinds that declare it."""
        if self._by_kind is None:
            statement = _property_types(self.viewer.is_player, self.kind is not None)
            rows = statement.rows(game=self.viewer.game_id, kind=self.kind)
            self._by_kind = {kind: orjson.loads(types) for kind, types in rows}
        types = {kind: declared[name] for kind, declared in self._by_kind.items() if name in declared}
        if not types:
            policy = "any policy" if self.kind is None else "the kind's policy"
            raise Invalid({parameter: f"{name[:100]} is not a property that {policy} declares"})
        if len(set(types.values())) > 1:
            raise Invalid({parameter: f"{name} has different types in different kinds, so give a kind too"})
        return next(iter(types.values())), set(types)


def _keys(name: str, type_: str, operator: str, text: str) -> Range:
    if type_ == PropertyType.NUMBER:
        return Range(*map(key_of, _numbers(name, operator, text)))
    if operator != ":":
        raise Invalid({"where": f"{name} is not a number, so it can only be compared with a colon"})
    if type_ == PropertyType.TEXT:
        return Range(key := key_of(text), key)
    if text.lower() not in ("true", "false"):
        raise Invalid({"where": f"{name} must be compared with true or false"})
    return Range(key := key_of(text.lower() == "true"), key)


def _numbers(name: str, operator: str, text: str) -> Range:
    if not _NUMBER.fullmatch(text):
        raise Invalid({"where": f"{name} must be compared with a number"})
    number = float(text)
    return {
        ":": Range(number, number),
        "<": Range(-math.inf, math.nextafter(number, -math.inf)),
        "<=": Range(-math.inf, number),
        ">": Range(math.nextafter(number, math.inf), math.inf),
        ">=": Range(number, math.inf),
    }[operator]


def _whole(numbers: Range) -> Range:
    low, high = (min(max(end, -1), MAX_INT32) for end in numbers)
    return Range(math.ceil(low), math.floor(high))
