"""Making model instances from the rows of a prepared statement.

`Model.__init__` would take several times longer than the query, so instances are made as unpickling does it.
Like a dataclass's `__init__`, the function is written out for its columns, which saves a long page a
tenth of its time. For each row it runs lines like these, into which only the names of fields enter:

    instance0 = new(model0)
    instance0.__dict__ = {'id': row[0], 'rules': None if row[1] is None else read1(row[1]), '_state': State()}
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from django.db import DEFAULT_DB_ALIAS
from django.db.models.base import ModelState

from junjo.db.converters import reader_of

RowReader = Callable[[Sequence[Sequence[Any]]], list[Any]]

_FUNCTION = """
def read(rows):
    instances = []
    for row in rows:
        {lines}
        instances.append({instance})
    return instances
"""


class _Loaded(ModelState):
    adding, db = False, DEFAULT_DB_ALIAS


def row_reader(described: dict[str, Any], select: list[Any]) -> RowReader:
    """From Django's description of a model's columns, and of the relations of `select_related`."""
    scope: dict[str, Any] = {"new": object.__new__, "State": _Loaded}
    if not described["select_fields"]:  # A `values_list`, whose rows make no instances.
        return list
    lines = "; ".join(_lines(described, select, scope))
    exec(_FUNCTION.format(lines=lines, instance=_variable(described)), scope)
    return scope["read"]


def _lines(described: dict[str, Any], select: list[Any], scope: dict[str, Any]) -> Iterator[str]:
    """Those that make one instance. What they refer to is added to `scope`."""
    instance, places = _variable(described), described["select_fields"]
    scope[f"model{places[0]}"] = described["model"]
    values = [f"{_attribute(select[place])!r}: {_value(select, place, scope)}" for place in places]
    yield f"{instance} = new(model{places[0]})"
    yield f"{instance}.__dict__ = {{{', '.join(values)}, '_state': State()}}"

    related = []
    for other in described.get("related_klass_infos", []):
        yield from _lines(other, select, scope)
        key = other["model"]._meta.pk.attname
        place = next(place for place in other["select_fields"] if _attribute(select[place]) == key)
        related.append(f"{_name_of_relation(other)!r}: None if row[{place}] is None else {_variable(other)}")
    if related:
        yield f"{instance}._state.fields_cache = {{{', '.join(related)}}}"


def _value(select: list[Any], place: int, scope: dict[str, Any]) -> str:
    value = f"row[{place}]"
    if (read := reader_of(select[place][0])) is None:
        return value
    scope[f"read{place}"] = read
    converted = f"read{place}({value})"
    return f"None if {value} is None else {converted}" if read(None) is None else converted


def _variable(described: dict[str, Any]) -> str:
    return f"instance{described['select_fields'][0]}"


def _attribute(selected: Any) -> str:
    column, _, alias = selected
    return alias or column.target.attname


def _name_of_relation(described: dict[str, Any]) -> str:
    return (described["field"].remote_field if described["reverse"] else described["field"]).cache_name
