"""django-filter, reading its parameters with the same strict fields as bodies."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import django_filters
from django import forms
from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.fields import SkipField, empty
from rest_framework.request import Request

from junjo.errors import Invalid
from junjo.http.inputs import is_unset_blank, pick, problems_in, query_values
from junjo.text import camel_case

Rows = TypeVar("Rows", bound=QuerySet[Any])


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
        given = {name: query.get(camel_case(name)) for name in cls.base_filters}
        if not any(given.values()) and not any(each.has_default for each in cls.base_filters.values()):
            return queryset  # Building the form costs more than most queries do.
        filters = cls(given, queryset)
        if not filters.is_valid():
            raise Invalid({camel_case(name): problems[0] for name, problems in filters.errors.items()})
        narrowed = filters.qs
        vars(filters).clear()  # Its filters point back at it, and that cycle would keep the queryset alive.
        return narrowed
