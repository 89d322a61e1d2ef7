"""Bodies and queries. Declare fields in snake_case; on the wire they are camelCase."""

from collections.abc import Iterator
from functools import cache, cached_property
from typing import Any, Self
from urllib.parse import unquote_to_bytes

from rest_framework import serializers
from rest_framework.fields import SkipField, empty
from rest_framework.request import Request

from junjo.errors import Invalid
from junjo.http.fields import refuse
from junjo.http.json import parse_json
from junjo.text import camel_case

MAX_PROBLEMS_TOLD = 10


class Input(serializers.Serializer):
    """Gives a dict whose keys are the keyword arguments of a service."""

    def get_fields(self) -> dict[str, serializers.Field]:
        fields = {}
        for name, field in super().get_fields().items():
            # A trailing underscore frees a reserved word: `from_` is `from`.
            wire_name = camel_case(name)
            field.source = name if wire_name != name else None
            field.error_messages.update(required="is required", null="must not be null")
            fields[wire_name] = field
        return fields

    def run_validation(self, data: Any = empty) -> Any:
        if not isinstance(data, dict):
            is_empty, data = self.validate_empty_values(data)
            return data if is_empty else refuse("must be a JSON object")
        return self.validate(self.to_internal_value(data))

    def to_internal_value(self, data: dict[str, Any]) -> dict[str, Any]:
        """DRF's loop, less its care for HTML forms and dotted sources: a batch runs it 100 times."""
        values, problems = {}, {}
        for name, source, field in self._plan:
            try:
                values[source] = field.run_validation(data.get(name, empty))
            except serializers.ValidationError as error:
                problems[name] = error.detail
            except SkipField:
                pass
        if problems:
            raise serializers.ValidationError(problems)
        return values

    @cached_property
    def _plan(self) -> list[tuple[str, str, serializers.Field]]:
        return [(name, str(field.source), field) for name, field in self.fields.items()]

    @classmethod
    @cache
    def shared(cls) -> Self:
        """Validation keeps no state, and building a serializer costs more than using it."""
        return cls()

    @classmethod
    def check(cls, data: Any) -> dict[str, Any]:
        try:
            return cls.shared().run_validation(data)
        except serializers.ValidationError as error:
            raise Invalid(dict(list(problems_in(error.detail))[:MAX_PROBLEMS_TOLD])) from None


class Body(Input):
    strict = False  # Unknown fields are refused rather than ignored.
    optional = False  # A missing or null body counts as {}.
    needs_a_field = False  # For PATCH.

    @classmethod
    def read(cls, request: Request) -> dict[str, Any]:
        data = parse_json(request.body)
        if data is None and not cls.optional:
            raise Invalid({"body": "is required, and must be a JSON object"})
        return cls.check({} if data is None else data)

    def to_internal_value(self, data: dict[str, Any]) -> dict[str, Any]:
        if self.strict and (unknown := data.keys() - self.fields.fields):
            raise serializers.ValidationError(
                {name[:100]: "is not a known field" for name in sorted(unknown)}
            )
        values = super().to_internal_value(data)
        if self.needs_a_field and not values:
            refuse(f"needs at least one of {', '.join(self.fields)}")
        return values


class Query(Input):
    @classmethod
    def read(cls, request: Request) -> dict[str, Any]:
        given = query_values(request)
        fields = cls.shared().fields
        return cls.check(
            {name: pick(fields[name], values) for name, values in given.items() if name in fields}
        )


def query_values(request: Request) -> dict[str, list[str]]:
    """The query string. Django would put U+FFFD for broken UTF-8, and so alter an id in silence."""
    values: dict[str, list[str]] = {}
    for pair in request.META.get("QUERY_STRING", "").replace("+", " ").split("&"):
        name, _, value = pair.partition("=")
        values.setdefault(percent_decode(name), []).append(percent_decode(value))
    return values


def percent_decode(text: str) -> str:
    """Decode a piece of a WSGI string. Broken UTF-8 becomes surrogates, which the fields refuse."""
    if text.isascii() and "%" not in text:
        return text
    return unquote_to_bytes(text.encode("latin-1")).decode(errors="surrogateescape")


def pick(field: serializers.Field, values: list[str] | None) -> Any:
    """A list field takes every repeat of its parameter; any other takes the first."""
    if not values:
        return empty
    return values if isinstance(field, serializers.ListField) else values[0]


def problems_in(detail: Any, path: str = "") -> Iterator[tuple[str, str]]:
    """Flatten DRF's nested errors into pairs like ("checks[2].userId", "is required")."""
    if isinstance(detail, dict):
        for key, inner in detail.items():
            step = (
                f"[{key}]" if isinstance(key, int) else "" if key in ("", "non_field_errors") else f".{key}"
            )
            yield from problems_in(inner, path + step)
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from problems_in(inner, path if isinstance(inner, str) else f"{path}[{index}]")
    else:
        yield path.removeprefix(".") or "body", str(detail)
