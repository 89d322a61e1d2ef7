"""From the type of a response to its JSON schema. Each TypedDict becomes a named component."""

import inspect
from collections.abc import Mapping, Sequence
from enum import Enum
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    Literal,
    NotRequired,
    Required,
    TypeVar,
    Union,
    get_args,
    get_origin,
    get_type_hints,
    is_typeddict,
)

from drf_spectacular.plumbing import ComponentRegistry, ResolvedComponent

from junjo.http.wire import Component

JsonSchema = dict[str, Any]

_SCALARS = {str: "string", int: "integer", float: "number", bool: "boolean", NoneType: "null"}


def is_output_type(hint: Any) -> bool:
    """Whether this is ours to describe, and not one of drf-spectacular's own annotations."""
    return is_typeddict(hint) or get_origin(hint) is not None


def output_schema(hint: Any, registry: ComponentRegistry) -> JsonSchema:
    origin, arguments = get_origin(hint) or hint, get_args(hint)
    if hint is Any or hint is object:
        return {}
    if hint in _SCALARS:
        return {"type": _SCALARS[hint]}
    if is_typeddict(origin):
        return _component(hint, registry)
    if origin in (Required, NotRequired):
        return output_schema(arguments[0], registry)
    if origin is Annotated:
        return _annotated(arguments[0], arguments[1], registry)
    if origin is Literal:
        return _enumeration(arguments)
    if inspect.isclass(hint) and issubclass(hint, Enum):
        return _enumeration([member.value for member in hint])
    if origin in (Union, UnionType):
        return _any_of([output_schema(option, registry) for option in arguments])
    if origin in (list, Sequence):
        return {"type": "array", "items": output_schema(arguments[0], registry)}
    if origin in (dict, Mapping):
        return {"type": "object", "additionalProperties": output_schema(arguments[1], registry) or True}
    raise TypeError(f"{hint} has no JSON schema")


def _annotated(hint: Any, note: Any, registry: ComponentRegistry) -> JsonSchema:
    if isinstance(note, Component):
        return {"$ref": f"#/components/schemas/{note.name}"}
    if isinstance(note, str):
        return output_schema(hint, registry) | {"format": note}
    return output_schema(note, registry)


def _component(hint: Any, registry: ComponentRegistry) -> JsonSchema:
    wire = get_origin(hint) or hint
    component = ResolvedComponent(_name(hint), ResolvedComponent.SCHEMA, object=wire)
    if component not in registry:
        registry.register(component)  # First, in case it refers to itself.
        bound = dict(zip(getattr(wire, "__parameters__", ()), get_args(hint), strict=True))
        hints = get_type_hints(wire, include_extras=True)
        component.schema = {
            "type": "object",
            **({"description": inspect.cleandoc(wire.__doc__)} if wire.__doc__ else {}),
            "properties": {key: output_schema(_bind(hints[key], bound), registry) for key in hints},
            "required": [key for key in hints if key in wire.__required_keys__],
        }
    return component.ref


def _name(hint: Any) -> str:
    """`Page[GroupWire]` is `GroupPage`."""
    own = (get_origin(hint) or hint).__name__.removesuffix("Wire")
    return "".join(map(_name, get_args(hint))) + own[0].upper() + own[1:]


def _bind(hint: Any, bound: dict[TypeVar, Any]) -> Any:
    if isinstance(hint, TypeVar):
        return bound[hint]
    variables = getattr(hint, "__parameters__", ())
    return hint[tuple(bound[variable] for variable in variables)] if variables else hint


def _enumeration(values: Sequence[Any]) -> JsonSchema:
    kinds = [{"type": name} for kind, name in _SCALARS.items() if any(type(v) is kind for v in values)]
    return (_any_of(kinds) if kinds else {}) | {"enum": list(values)}


def _any_of(options: list[JsonSchema]) -> JsonSchema:
    if len(options) == 1:
        return options[0]
    first, *others = options
    # Code generators make an optional string of ["string", "null"], and a wrapper class of anyOf.
    if others == [{"type": "null"}] and isinstance(first.get("type"), str) and "enum" not in first:
        return first | {"type": [first["type"], "null"]}
    return {"anyOf": options}
