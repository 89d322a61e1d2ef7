"""Reading the operations log, for its API and the console."""

from collections import Counter
from collections.abc import Collection, Iterable
from typing import Any, TypedDict

from django.db.models import Count, QuerySet
from rest_framework import serializers

from audit.models import Operation, OperationStatus
from audit.operations.actions import OperationAction
from audit.operations.errors import InvalidChoice
from audit.operations.scrubbing import safe_text
from audit.operations.wire import OperationWire, operation_wire
from junjo.http import fields
from junjo.http.filters import Filter, Filters
from junjo.http.inputs import Query

MAX_LIMIT = 1000
NEWEST_FIRST = ("-timestamp", "-number")


class FilterChoice(fields.Choice):
    """A choice whose refusal lists the valid values apart from its message."""

    def __init__(self, choices: Iterable[str], parameter: str, **kwargs: Any) -> None:
        super().__init__([str(choice) for choice in choices], **kwargs)
        self.parameter = parameter

    def to_internal_value(self, data: Any) -> Any:
        if data not in self.choices:
            raise InvalidChoice(self.parameter, safe_text(data, 100), list(self.choices))
        return data


class PeriodFilters(Filters):
    from_ = Filter(fields.Timestamp(), "timestamp", "gte")
    to = Filter(fields.Timestamp(), "timestamp", "lte")
    game_id = Filter(fields.Text())


def exact_fields() -> dict[str, serializers.Field]:
    """The columns that the list and the stream alike can ask to equal a value."""
    return {
        "action": FilterChoice(OperationAction, "action", required=False),
        "actor": fields.Text(required=False),
        "target_name": fields.Text(required=False),
        "target_type": fields.Text(required=False),
        "status": FilterChoice(OperationStatus.values, "status", required=False),
        "game_id": fields.Text(required=False),
    }


_ExactFilters: Any = type(
    "ExactFilters", (PeriodFilters,), {name: Filter(field) for name, field in exact_fields().items()}
)


class OperationFilters(_ExactFilters):
    reported_by = Filter(fields.Text())
    reported = Filter(
        fields.QueryFlag(), using=lambda rows, wanted: rows.filter(reported_by__isnull=not wanted)
    )


class OperationPageQuery(Query):
    limit = fields.QueryInteger(1, MAX_LIMIT, default=50)
    offset = fields.QueryInteger(0, 2**53 - 1, default=0)


class OperationPageWire(TypedDict):
    logs: list[OperationWire]
    total: int
    limit: int
    offset: int


class OperationStatsWire(TypedDict):
    totalLogs: int
    successCount: int
    failureCount: int
    byAction: dict[str, int]
    byActor: dict[str, int]
    byStatus: dict[str, int]


def operations_within(game_ids: Collection[str] | None) -> QuerySet[Operation]:
    """The entries about these games, or with None the whole log."""
    return Operation.objects.all() if game_ids is None else Operation.objects.filter(game_id__in=game_ids)


def operation_page(entries: QuerySet[Operation], *, limit: int, offset: int) -> OperationPageWire:
    """One page, newest first."""
    total = entries.count()
    # The page is found by number alone, so that skipped entries are read only from an index.
    numbers = entries.order_by(*NEWEST_FIRST).values("number")[offset : offset + limit]
    page = Operation.objects.filter(number__in=numbers).order_by(*NEWEST_FIRST) if offset < total else []
    return {
        "logs": [operation_wire(entry) for entry in page],
        "total": total,
        "limit": limit,
        "offset": offset,
    }


def stats_of(entries: QuerySet[Operation]) -> OperationStatsWire:
    """Counts, largest first. They come from one query, so they agree while entries arrive."""
    actions, actors = Counter[str](), Counter[str]()
    statuses = Counter(dict.fromkeys(OperationStatus.values, 0))
    # By game too, which is the order of the index.
    tallies = (
        entries.order_by().values_list("game_id", "action", "actor", "status").annotate(count=Count("*"))
    )
    for _, action, actor, status, count in tallies:
        actions[action] += count
        actors[actor] += count
        statuses[status] += count
    return {
        "totalLogs": statuses.total(),
        "successCount": statuses[OperationStatus.SUCCESS],
        "failureCount": statuses[OperationStatus.FAILURE],
        "byAction": dict(actions.most_common()),
        "byActor": dict(actors.most_common()),
        "byStatus": dict(statuses),
    }
