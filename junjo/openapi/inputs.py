"""Bodies, queries and filters, with the limits that their strict fields enforce."""

from collections.abc import Mapping
from typing import Any

from drf_spectacular.extensions import OpenApiSerializerExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import Direction
from rest_framework import serializers

from junjo.http.filters import Filters
from junjo.http.inputs import Input
from junjo.openapi.outputs import JsonSchema
from junjo.text import camel_case


def field_limits(field: serializers.Field) -> JsonSchema:
    """Strict fields check their limits by themselves, so their validators do not tell them all."""
    limits: JsonSchema = {}
    if isinstance(field, serializers.CharField):
        pattern = getattr(field, "PATTERN", None)
        limits = {"minLength": field.min_length, "maxLength": field.max_length, "pattern": pattern}
    elif isinstance(field, serializers.ListField):
        limits = {"minItems": field.min_length, "maxItems": field.max_length}
    return {keyword: limit for keyword, limit in limits.items() if limit}


class InputExtension(OpenApiSerializerExtension):
    target_class = Input
    match_subclasses = True

    def map_serializer(self, auto_schema: AutoSchema, direction: Direction) -> JsonSchema:
        given = self.target() if isinstance(self.target, type) else self.target
        schema = _object_of(given.fields, auto_schema)
        if required := [name for name, field in given.fields.items() if field.required]:
            schema["required"] = required
        elif getattr(given, "needs_a_field", False):
            schema["minProperties"] = 1
        if getattr(given, "strict", False):
            schema["additionalProperties"] = False
        return schema


class FiltersExtension(OpenApiSerializerExtension):
    target_class = Filters
    match_subclasses = True

    def map_serializer(self, auto_schema: AutoSchema, direction: Direction) -> JsonSchema:
        filters = self.target.base_filters.items()
        return _object_of({camel_case(name): one.extra["wire_field"] for name, one in filters}, auto_schema)


def _object_of(fields: Mapping[str, serializers.Field], auto_schema: Any) -> JsonSchema:
    properties = {name: auto_schema._map_serializer_field(field, "request") for name, field in fields.items()}
    return {"type": "object", "properties": properties}
