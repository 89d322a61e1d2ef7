"""Bounding a page by bytes. A model whose rows can be large names the JSON column in `bulky_field`."""

from typing import Any, TypeVar

import orjson
from django.db.models import Case, F, Model, QuerySet, TextField, When

from junjo.db.batches import ByteLength

M = TypeVar("M", bound=Model)

PAGE_BYTES = 4 * 1024 * 1024


def lean(rows: QuerySet[M], count: int) -> QuerySet[M]:
    """Leave the bulky column out of those rows that hold more than their share of a page of `count`."""
    if (field := getattr(rows.model, "bulky_field", None)) is None:
        return rows
    if_small = When(bulky_size__lte=PAGE_BYTES // count, then=F(field))
    sized: Any = rows.defer(field).annotate(bulky_size=ByteLength(field))
    return sized.annotate(bulky_text=Case(if_small, output_field=TextField()))


def filled(rows: list[M]) -> list[M]:
    """As many of `lean`'s rows as fit on a page, and at least one, each whole again."""
    if not rows or (field := getattr(rows[0], "bulky_field", None)) is None:
        return rows
    room, large = PAGE_BYTES, {}
    taken: list[Any] = []
    row: Any
    for row in rows:
        room -= row.bulky_size
        if room < 0 and taken:
            break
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
