"""Bodies and queries. Declare fields in snake_case; on the wire they are camelCase."""

from collections.abc import Iterator
from functools import cache
from typing import Any, Self

from django.utils.functional import cached_property
from rest_framework import serializers
from rest_framework.fields import SkipField, empty
from rest_framework.request import Request

from junjo.errors import Invalid
from junjo.http.fields import Choices, refuse
from junjo.http.json import parse_json
from junjo.http.spelling import QueryString, disagreement, name_key
from junjo.text import camel_case

MAX_PROBLEMS_TOLD = 10
# These say how a PATCH is made, not what it changes.
_NOT_CHANGES = {"actor_user_id", "game_id", "if_version"}


class Input(serializers.Serializer):
    """Gives a dict whose keys are the keyword arguments of a service."""

    def get_fields(self) -> dict[str, serializers.Field]:
        fields = {}
        for name, field in super().get_fields().items():
            # A trailing underscore frees a reserved word: `from_` is `from`.
            wire_name = camel_case(name)
            field.source = name if wire_name != name else None
            null = (
                "must not be null" if field.required else "must not be null; leave it out to keep its value"
            )
            field.error_messages.update(required="is required", null=null)
            fields[wire_name] = field
        return fields

    def run_validation(self, data: Any = empty) -> Any:
        if not isinstance(data, dict):
            is_empty, data = self.validate_empty_values(data)
            if is_empty:
                return data
            data = {} if data == [] else refuse("must be a JSON object")  # Lua has one kind of empty table.
        return self.validate(self.to_internal_value(self.respelled(data)))

    def respelled(self, data: dict[str, Any]) -> dict[str, Any]:
        """The same values, under the names that the fields have."""
        if data.keys() <= self.fields.fields.keys():
            return data
        if "_method" in data:
            raise serializers.ValidationError({"_method": "belongs in the X-HTTP-Method-Override header"})
        values: dict[str, Any] = {}
        spellings: dict[str, str] = {}
        for spelling, value in data.items():
            name = self._names.get(name_key(spelling), spelling)
            # By type too, since True equals 1.
            if name in values and (values[name] != value or type(values[name]) is not type(value)):
                raise serializers.ValidationError({name: disagreement(spellings[name], spelling)})
            values[name], spellings[name] = value, spelling
        return values

    def to_internal_value(self, data: dict[str, Any]) -> dict[str, Any]:
        """DRF's loop, less its care for HTML forms and dotted sources: a batch runs it 100 times."""
        values, problems = {}, {}
        for name, source, field in self._plan:
            value = data.get(name, empty)
            if value is None and self.null_is_unset and not (field.allow_null or field.required):
                value = empty
            try:
                values[source] = field.run_validation(value)
            except serializers.ValidationError as error:
                problems[name] = error.detail
            except SkipField:
                pass
        if problems:
            raise serializers.ValidationError(problems)
        return values

    @property
    def null_is_unset(self) -> bool:
        """.NET writes null for whatever is not set."""
        return True

    @cached_property
    def _plan(self) -> list[tuple[str, str, serializers.Field]]:
        return [(name, str(field.source), field) for name, field in self.fields.items()]

    @cached_property
    def _names(self) -> dict[str, str]:
        return {name_key(name): name for name, _, _ in self._plan}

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
        data = json_body(request)
        if data is None and not cls.optional:
            raise Invalid({"body": "is required, and must be a JSON object"})
        if isinstance(data, dict) and "" in data.values():
            data = cls.shared()._without_blanks(data, request)
        return cls.check({} if data is None else data)

    def _without_blanks(self, data: dict[str, Any], request: Request) -> dict[str, Any]:
        fields = {name_key(name): field for name, field in self.fields.items()}
        return {
            name: value
            for name, value in data.items()
            if not is_unset_blank(value, fields.get(name_key(name)), request)
        }

    @property
    def null_is_unset(self) -> bool:
        """In a PATCH null clears a value, so one that cannot be cleared must say so."""
        return not self.needs_a_field

    def to_internal_value(self, data: dict[str, Any]) -> dict[str, Any]:
        if self.strict and (unknown := data.keys() - self.fields.fields):
            raise serializers.ValidationError(
                {name[:100]: "is not a known field" for name in sorted(unknown)}
            )
        values = super().to_internal_value(data)
        if self.needs_a_field and values.keys() <= _NOT_CHANGES:
            changes = (name for name, source, _ in self._plan if source not in _NOT_CHANGES)
            refuse(f"needs at least one of {', '.join(changes)}")
        return values


class Query(Input):
    @classmethod
    def read(cls, request: Request) -> dict[str, Any]:
        query, given, data = cls.shared(), query_values(request), {}
        for key, name in query._names.items():
            if values := given.find(name, key):
                field = query.fields.fields[name]
                if (value := pick(field, values)) != "" or not is_unset_blank(value, field, request):
                    data[name] = value
        return cls.check(data) if data else query._defaults.copy()

    @cached_property
    def _defaults(self) -> dict[str, Any]:
        """Most queries are left out altogether. No default changes, nor is changed by whoever reads it."""
        return self.check({})


def json_body(request: Request) -> Any:
    return parse_json(request.body, (request.content_params or {}).get("charset"))


def query_values(request: Request) -> QueryString:
    environ = request.META
    if "junjo.query" not in environ:
        environ["junjo.query"] = QueryString(environ.get("QUERY_STRING", ""))
    return environ["junjo.query"]


def is_unset_blank(value: Any, field: serializers.Field | None, request: Request) -> bool:
    if value != "" or not getattr(field, "blank_is_unset", False):
        return False
    return request.parser_context is not None and request.parser_context["view"].takes_blanks


def pick(field: serializers.Field, values: list[str] | None) -> Any:
    """A field for a list takes every repeat of its parameter; any other takes the first."""
    if not values:
        return empty
    if isinstance(field, Choices):
        return ",".join(values)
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
