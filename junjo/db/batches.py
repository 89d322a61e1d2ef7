"""Working through many rows, a few at a time, so that no other writer waits and memory stays flat."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

from django.db import connection, transaction
from django.db.models import Exists, Func, IntegerField, Model, OuterRef, Q, QuerySet, Value
from django.db.models.functions import Coalesce

from junjo.jobs import Steps, run_steps
from junjo.models import Job

M = TypeVar("M", bound=Model)

BATCH_SIZE = 1000
BATCH_BYTES = 1024 * 1024
_MEASURED_AT_A_TIME = 200


class ByteLength(Func):
    function = "OCTET_LENGTH"
    output_field = IntegerField()

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        return self.as_sql(compiler, connection, template="LENGTH(CAST(%(expressions)s AS BLOB))", **context)


def sized_keys(rows: QuerySet[Any]) -> QuerySet[Any]:
    """Each row's primary key, with the bytes in the column that its model names as `bulky_field`."""
    field = getattr(rows.model, "bulky_field", None)
    return rows.values_list("pk", Coalesce(ByteLength(field), 0) if field else Value(0))


def sizes_of(model: type[Model], keys: Sequence[Any]) -> Iterator[tuple[Any, int]]:
    """As `sized_keys`, for chosen keys. It is lazy, since SQLite reads a row to measure it."""
    if not hasattr(model, "bulky_field"):
        yield from ((key, 0) for key in keys)
        return
    for start in range(0, len(keys), _MEASURED_AT_A_TIME):
        some = keys[start : start + _MEASURED_AT_A_TIME]
        sizes = dict(sized_keys(model._base_manager.filter(pk__in=some)))
        yield from ((key, sizes[key]) for key in some if key in sizes)


def split_by_size(sized: Iterable[tuple[Any, int]], most: int = BATCH_SIZE) -> Iterator[list[Any]]:
    """The keys of `sized_keys`, in batches that hold `BATCH_BYTES` at most, or else a single row."""
    batch: list[Any] = []
    room = BATCH_BYTES
    for key, size in sized:
        if batch and (size > room or len(batch) == most):
            yield batch
            batch, room = [], BATCH_BYTES
        batch.append(key)
        room -= size
    if batch:
        yield batch


def batches_until_empty(rows: QuerySet[Any], most: int | None = None) -> Iterator[QuerySet[Any]]:
    """For a caller who deletes each batch, or changes it so that it is no longer among `rows`."""
    while keys := list(rows.values_list("pk", flat=True)[:BATCH_SIZE]):
        for batch in split_by_size(sizes_of(rows.model, keys), most or BATCH_SIZE):
            yield still_among(rows, batch)


def windows(rows: QuerySet[M], by: Sequence[str], size: int | None = None) -> Iterator[QuerySet[M]]:
    """Consecutive ranges of the rows, of about `size` each. No cursor stays open between two of them.

    The columns `by` must be unique together, and never null. An index on the first makes each range cheap.
    """
    size, rest = size or BATCH_SIZE, rows
    while ends := list(rest.order_by(*by).values_list(*by)[size - 1 : size]):
        is_later = _later_than(by, ends[0])
        # The bounds on the first column are implied, but only they can limit an index scan.
        yield rest.filter(~is_later, **{f"{by[0]}__lte": ends[0][0]})
        rest = rows.filter(is_later, **{f"{by[0]}__gte": ends[0][0]})
    yield rest


def read_in_batches(rows: QuerySet[M], by: Sequence[str]) -> Iterator[M]:
    """Every row, in the order of the columns `by`, with few in memory. One deleted meanwhile is left out."""
    for window in windows(rows, by):
        yield from read_by_keys(rows, list(window.order_by(*by).values_list("pk", flat=True)))


def read_by_keys(rows: QuerySet[M], keys: Sequence[Any]) -> Iterator[M]:
    """In the order of the keys, with few in memory. `rows` gives their annotations and related rows."""
    for batch in split_by_size(sizes_of(rows.model, keys), _MEASURED_AT_A_TIME):
        found = unfiltered(rows).order_by().in_bulk(batch)
        for row in (found.pop(key) for key in batch if key in found):
            yield row
            drop_prefetched(row)


def unfiltered(rows: QuerySet[M]) -> QuerySet[M]:
    """For looking rows up by key. Given a filter too, SQLite may prefer to walk the index of that."""
    everything = rows.all()
    everything.query.clear_where()
    return everything


def drop_prefetched(row: Model) -> None:
    """For a row that has been used. Rows prefetched for it point back, and that cycle would keep it alive."""
    vars(row).pop("_prefetched_objects_cache", None)


def delete_in_steps(
    rows: QuerySet[Any], job: Job, *, before: Callable[[QuerySet[Any]], None] | None = None
) -> Steps:
    """Delete in the queryset's order, and count them in `job.done`.

    `before` is given each batch, in its transaction.
    """
    for batch in batches_until_empty(rows):
        with transaction.atomic():
            if before:
                before(batch.all())
            job.done += batch.delete()[0]
        yield None


def delete_in_batches(rows: QuerySet[Any], *, before: Callable[[QuerySet[Any]], None] | None = None) -> int:
    """`delete_in_steps` for a caller who waits, such as a command. Returns how many went."""
    run_steps(delete_in_steps(rows, job := Job(), before=before))
    return job.done


def still_among(rows: QuerySet[Any], keys: list[Any]) -> QuerySet[Any]:
    if connection.vendor != "sqlite":
        return rows.filter(pk__in=keys)
    # Given that, SQLite would walk the whole index of the rows' own filter, and not look the keys up.
    return rows.model._base_manager.filter(Exists(rows.filter(pk=OuterRef("pk"))), pk__in=keys)


def _later_than(by: Sequence[str], values: Sequence[Any]) -> Q:
    later = Q(**{f"{by[0]}__gt": values[0]})
    return later | Q(_later_than(by[1:], values[1:]), **{by[0]: values[0]}) if by[1:] else later
