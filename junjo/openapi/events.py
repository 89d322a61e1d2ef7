"""Events: one component that their `type` tells apart, and the request that a webhook gets."""

from typing import get_args, get_type_hints

from django.conf import settings
from django.utils.module_loading import import_string
from drf_spectacular.plumbing import ComponentRegistry, ResolvedComponent

from junjo.openapi.outputs import JsonSchema, output_schema

_HEADERS = {
    "x-junjo-event": "The event's type.",
    "x-junjo-event-id": "The event's id. Drop repeats by it.",
    "x-junjo-delivery-id": "The same in every attempt.",
    "x-junjo-timestamp": "The time of this attempt.",
    "x-junjo-signature": "`v1=` and the hex HMAC-SHA256 of the timestamp, a dot and the body.",
}

WEBHOOKS: JsonSchema = {
    "event": {
        "post": {
            "operationId": "receive_event",
            "summary": "An event, as an endpoint in the `junjo` format gets it.",
            "parameters": [
                {
                    "name": name,
                    "in": "header",
                    "required": True,
                    "description": text,
                    "schema": {"type": "string"},
                }
                for name, text in _HEADERS.items()
            ],
            "requestBody": {
                "required": True,
                "content": {"application/json": {"schema": {"$ref": "#/components/schemas/Event"}}},
            },
            "responses": {"2XX": {"description": "It is delivered."}},
        }
    }
}


def register_events(registry: ComponentRegistry) -> None:
    shapes = [shape for path in settings.OPENAPI_EVENTS for shape in import_string(path)]
    references = {shape: output_schema(shape, registry) for shape in shapes}
    by_type = {
        event_type: reference["$ref"]
        for shape, reference in references.items()
        for event_type in get_args(get_type_hints(shape)["type"])
    }
    schema = {
        "description": "Later releases may add types, so pass over those that you do not know.",
        "oneOf": list(references.values()),
        "discriminator": {"propertyName": "type", "mapping": by_type},
    }
    registry.register(ResolvedComponent("Event", ResolvedComponent.SCHEMA, schema, object="Event"))
