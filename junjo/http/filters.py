"""django-filter, reading its parameters with the same strict fields as bodies."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import django_filters
from django import forms
from django.db.models import QuerySet
from django_filters.constants import EMPTY_VALUES
from rest_framework import serializers
from rest_framework.fields import SkipField, empty
from rest_framework.request import Request

from junjo.db.prepared import Param
from junjo.errors import Invalid
from junjo.http.fields import Choice, Choices, Flag
from junjo.http.inputs import is_unset_blank, pick, problems_in, query_values
from junjo.text import camel_case

Rows = TypeVar("Rows", bound=QuerySet[Any])
# The filters in use, each with its value if that is a choice, or else with `...`.
FilterShape = tuple[tuple[str, Any], ...]


class _WireFormField(forms.Field):
    def __init__(self, wire_field: serializers.Field, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.wire_field = wire_field
        wire_field.required = False

    def clean(self, value: list[str] | None) -> Any:
        try:
            return self.wire_field.run_validation(pick(self.wire_field, value))
        except SkipField:
            return None
        except serializers.ValidationError as error:
            raise forms.ValidationError(next(problems_in(error.detail))[1]) from None


class Filter(django_filters.Filter):
    """Filter by a lookup, or by `using(queryset, value)`. A field's default applies when it is absent."""

    field_class = _WireFormField

    def __init__(
        self,
        wire_field: serializers.Field,
        field_name: str | None = None,
        lookup_expr: str | None = None,
        *,
        using: Callable[[Any, Any], QuerySet[Any]] | None = None,
    ) -> None:
        self.has_default = wire_field.default is not empty
        # Whether it has so few values that each can have a statement of its own.
        self.is_choice = isinstance(wire_field, Choice | Choices | Flag)
        method = (lambda queryset, _, value: using(queryset, value)) if using else None
        super().__init__(field_name, lookup_expr, method=method, wire_field=wire_field, label="")


class Filters(django_filters.FilterSet):
    """Declare filters in snake_case; on the wire they are camelCase."""

    @classmethod
    def apply(cls, request: Request, queryset: Rows) -> Rows:
        return cls.narrow(queryset, cls.given_in(request))

    @classmethod
    def given_in(cls, request: Request) -> dict[str, list[str]]:
        query, given = query_values(request), {}
        for name, each in cls.base_filters.items():
            if (name := camel_case(name)) in query and not is_unset_blank(
                query[name][0], each.extra["wire_field"], request
            ):
                given[name] = query[name]
        return given

    @classmethod
    def narrow(cls, queryset: Rows, query: Mapping[str, list[str]]) -> Rows:
        return cls.shaped(queryset, cls._validated(query).items())

    @classmethod
    def choose(cls, request: Request) -> tuple[FilterShape, dict[str, Any]]:
        """For a prepared statement: what `shaped` makes its queryset from, and the values of its `Param`s."""
        shape: list[tuple[str, Any]] = []
        values = cls._validated(cls.given_in(request))
        for name, value in values.items():
            choice = tuple(sorted(set(value))) if isinstance(value, list) else value
            shape.append((name, choice if cls.base_filters[name].is_choice else ...))
        return tuple(shape), values

    @classmethod
    def shaped(cls, queryset: Rows, shape: Iterable[tuple[str, Any]]) -> Rows:
        for name, value in shape:
            queryset = cls.base_filters[name].filter(queryset, Param(name) if value is ... else value)
        return queryset

    @classmethod
    def _validated(cls, query: Mapping[str, list[str]]) -> dict[str, Any]:
        """As the filter set's form would do it. Building that costs more than most queries do."""
        values, problems = {}, {}
        for name, each in cls.base_filters.items():
            if (given := query.get(camel_case(name))) or each.has_default:
                try:
                    values[name] = each.field.clean(given)
                except forms.ValidationError as error:
                    problems[camel_case(name)] = error.messages[0]
        if problems:
            raise Invalid(problems)
        return {name: value for name, value in values.items() if value not in EMPTY_VALUES}
