"""Making model instances from the rows of a prepared statement."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from django.db import DEFAULT_DB_ALIAS
from django.db.models.base import ModelState

from junjo.db.converters import Converter, reader_of


class _Loaded(ModelState):
    adding, db = False, DEFAULT_DB_ALIAS


class RowReader(NamedTuple):
    """How some of a row's columns make an instance."""

    model: Any
    columns: slice
    attributes: list[str]
    # Each with whether it makes something of a null.
    converters: list[tuple[str, Converter, bool]]
    # For the relations of `select_related`, by name.
    related: list[tuple[str, "RowReader"]]

    def instances(self, rows: Sequence[Sequence[Any]]) -> list[Any]:
        model, columns, attributes, converters, related = self
        new, instances = object.__new__, []
        for row in rows:
            # As unpickling does it. Model.__init__ would take several times longer than the query.
            instance = new(model)
            instance.__dict__ = values = dict(zip(attributes, row[columns]))  # noqa: B905 - it costs a quarter
            values["_state"] = _Loaded()
            for name, convert, reads_null in converters:
                if (value := values[name]) is not None or reads_null:
                    values[name] = convert(value)
            instances.append(instance)
        if related:
            for instance in instances:
                instance._state.fields_cache = {}
        for name, reader in related:
            key = reader.model._meta.pk.attname
            for instance, other in zip(instances, reader.instances(rows), strict=True):
                instance._state.fields_cache[name] = None if other.__dict__[key] is None else other
        return instances


def row_reader(described: dict[str, Any], select: list[Any]) -> RowReader:
    """From Django's description of a model's columns, which stand side by side."""
    places = described["select_fields"]
    columns = slice(places[0], places[-1] + 1)
    selected = {alias or column.target.attname: column for column, _, alias in select[columns]}
    related = described.get("related_klass_infos", [])
    return RowReader(
        model=described["model"],
        columns=columns,
        attributes=list(selected),
        converters=[
            (name, read, read(None) is not None)
            for name, column in selected.items()
            if (read := reader_of(column))
        ],
        related=[(_name_of_relation(each), row_reader(each, select)) for each in related],
    )


def _name_of_relation(described: dict[str, Any]) -> str:
    return (described["field"].remote_field if described["reverse"] else described["field"]).cache_name
