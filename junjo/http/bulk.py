"""Bounding a page by bytes. A model whose rows can be large names the JSON column in `bulky_field`."""

from typing import Any, TypeVar

import orjson
from django.db.models import Case, F, Model, QuerySet, TextField, When

from junjo.db.batches import ByteLength
from junjo.db.event_loop import require_thread

M = TypeVar("M", bound=Model)

PAGE_BYTES = 4 * 1024 * 1024
# A page of more takes milliseconds to parse and write.
EVENT_LOOP_BYTES = 256 * 1024


def lean(rows: QuerySet[M], count: int) -> QuerySet[M]:
    """Leave the bulky column out of those rows that hold more than their share of a page of `count`."""
    field = getattr(rows.model, "bulky_field", None)
    return rows if field is None else _sized(rows, field, count, "bulky")


def lean_with(rows: QuerySet[M], relation: str, count: int) -> QuerySet[M]:
    """Select a related row too, and do as `lean` does with that."""
    related: Any = rows.model._meta.get_field(relation).related_model
    return _sized(rows.select_related(relation), f"{relation}__{related.bulky_field}", count, "related")


def _sized(rows: Any, field: str, count: int, label: str) -> Any:
    if_small = When(**{f"{label}_size__lte": PAGE_BYTES // count}, then=F(field))
    sized = rows.defer(field).annotate(**{f"{label}_size": ByteLength(field)})
    return sized.annotate(**{f"{label}_text": Case(if_small, output_field=TextField())})


def filled_with(rows: list[Any], relation: str) -> list[Any]:
    """`filled`, for the related rows of `lean_with`."""
    others = [row._state.fields_cache[relation] for row in rows]
    for row, other in zip(rows, others, strict=True):
        other.bulky_size, other.bulky_text = row.related_size, row.related_text
    return rows[: len(filled(others))]


def filled(rows: list[M]) -> list[M]:
    """As many of `lean`'s rows as fit on a page, and at least one, each whole again."""
    if not rows or (field := getattr(rows[0], "bulky_field", None)) is None:
        return rows
    size, large = 0, {}
    taken: list[Any] = []
    row: Any
    for row in rows:
        size += row.bulky_size
        if size > PAGE_BYTES and taken:
            break
        if size > EVENT_LOOP_BYTES:
            require_thread()
        taken.append(row)
        if row.bulky_text is None:
            large[row.pk] = row
            setattr(row, field, {})  # In case it is deleted before the second read.
        else:
            setattr(row, field, orjson.loads(row.bulky_text))
    if large:
        for pk, value in type(rows[0])._base_manager.filter(pk__in=large).values_list("pk", field):
            setattr(large[pk], field, value)
    return taken
