"""How one action of a viewset is described."""

import inspect
from http import HTTPStatus
from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse

from junjo.http.acting import ACT_AS
from junjo.http.callers import Callers
from junjo.http.fields import Choices
from junjo.http.inputs import Body
from junjo.openapi import naming
from junjo.openapi.errors import ErrorWire, error_responses
from junjo.openapi.inputs import field_limits
from junjo.openapi.outputs import JsonSchema, is_output_type, output_schema
from junjo.openapi.security import GAME_KEY, PLAYER_TOKEN, SCHEMES_OF

IDEMPOTENCY_KEY = OpenApiParameter(
    "Idempotency-Key",
    {"type": "string", "minLength": 1, "maxLength": 255},
    OpenApiParameter.HEADER,
    description="For 24 hours, the same request with the same key gets the first answer and changes nothing.",
)
IDEMPOTENT_REPLAYED = OpenApiParameter(
    "Idempotent-Replayed",
    {"type": "string", "enum": ["true"]},
    OpenApiParameter.HEADER,
    description="Present when this is the remembered answer to an earlier request.",
    response=True,
)

ACTING_PLAYER = OpenApiParameter(
    ACT_AS,
    {"type": "string", "minLength": 1},
    OpenApiParameter.HEADER,
    description="A player's id, percent-encoded. The write is allowed only if that player may make it.",
)
ACTOR_IN_QUERY = OpenApiParameter(
    "actorUserId", {"type": "string", "maxLength": 255}, description="The player who does this, for the log."
)


class Schema(AutoSchema):
    """A viewset whose refusals have an envelope of their own names its TypedDict in `error_wire`."""

    view: Any

    def get_operation_id(self) -> str:
        return naming.operation_id(type(self.view), self.view.action)

    def get_tags(self) -> list[str]:
        return [naming.tag_of(type(self.view), self.path)]

    def get_summary(self) -> str:
        return self._docstring().partition("\n")[0]

    def get_description(self) -> str:  # type: ignore[override]
        return self._docstring().partition("\n")[2].strip()

    def _docstring(self) -> str:
        return inspect.getdoc(getattr(self.view, self.view.action)) or ""

    def get_request_serializer(self) -> Any:
        """An action that declares no body has none."""
        return None

    def get_auth(self) -> list[JsonSchema]:
        names = [name for one in self.view.get_authenticators() for name in SCHEMES_OF[type(one).__name__]]
        # Last, since tools offer the first, and only where the action has declared that it takes one.
        takes_token = PLAYER_TOKEN in names and self.view.declaration.callers is Callers.PLAYERS
        names = [name for name in names if name != PLAYER_TOKEN] + [PLAYER_TOKEN] * takes_token
        return [{name: []} for name in names]

    def get_override_parameters(self) -> list[Any]:
        is_game_write = self.view.is_write and {GAME_KEY: []} in self.get_auth()
        # Of the operations log's writes, a game's key can only report.
        is_remembered = is_game_write and (self.path.startswith("/v1/") or self.method == "POST")
        is_remembered &= self.view.action not in self.view.unremembered_actions
        parameters = [IDEMPOTENCY_KEY, IDEMPOTENT_REPLAYED] if is_remembered else []
        if self.view.is_write and self.view.declaration.callers in (Callers.ACTING, Callers.PLAYERS):
            parameters.append(ACTING_PLAYER)
        if is_game_write and self.view.takes_actor and not _is_body(self.get_request_serializer()):
            parameters.append(ACTOR_IN_QUERY)
        return parameters

    def _resolve_path_parameters(self, variables: list[str]) -> list[JsonSchema]:
        return [
            {"name": name, "in": "path", "required": True, "schema": {"type": "string", "minLength": 1}}
            for name in variables
        ]

    def _map_serializer_field(
        self, field: Any, direction: Any, bypass_extensions: bool = False
    ) -> JsonSchema:
        schema = super()._map_serializer_field(field, direction, bypass_extensions)
        schema.pop("x-spec-enum-id", None)
        if isinstance(field, Choices) and isinstance(field.default, list):
            schema["default"] = ",".join(field.default)
        return schema | field_limits(field)

    def _get_request_body(self, direction: str = "request") -> JsonSchema | None:
        # drf-spectacular gives DELETE no body, but some here take one.
        method, self.method = self.method, "POST" if self.method == "DELETE" else self.method
        described = super()._get_request_body(direction)
        self.method = method
        if described:
            body: Any = self.get_request_serializer()
            described["required"] = not (_is_body(body) and body.optional)
        return described

    def _get_request_for_media_type(self, serializer: Any, direction: Any = "request") -> Any:
        taken = self.view.body_class(serializer) if _is_body(serializer) else serializer
        return super()._get_request_for_media_type(taken, direction)

    def _is_list_view(self, serializer: Any = None) -> bool:
        """Lists are declared as such, never guessed from an action's name."""
        return False

    def _get_response_bodies(self, direction: Any = "response") -> JsonSchema:
        declared: Any = self.get_response_serializers()
        if is_output_type(declared):
            answers = {"200": self._get_response_for_code(declared, "200")}
        else:
            answers = super()._get_response_bodies(direction)
        envelope = output_schema(getattr(self.view, "error_wire", ErrorWire), self.registry)
        refusals = error_responses(envelope, without=self._impossible_statuses())
        return dict(sorted((refusals | answers).items()))

    def _impossible_statuses(self) -> set[str]:
        if self.get_tags() == ["Server"]:
            return {"400", "403", "404", "429"} | (set() if self.get_auth() else {"401"})
        possible = {
            "401": self.get_auth(),
            "403": self.view.is_write or {PLAYER_TOKEN: []} in self.get_auth(),
            "404": "{" in self.path,
        }
        return {status for status, can_happen in possible.items() if not can_happen}

    def _get_response_for_code(
        self, serializer: Any, status_code: str, media_types: Any = None, direction: str = "response"
    ) -> JsonSchema:
        answer = serializer if isinstance(serializer, OpenApiResponse) else OpenApiResponse(serializer)
        shape = answer.response
        described = OpenApiResponse(
            output_schema(shape, self.registry) if is_output_type(shape) else shape,
            answer.description or HTTPStatus(int(status_code)).phrase,
            answer.examples,
        )
        return super()._get_response_for_code(described, status_code, media_types, direction)


def _is_body(declared: Any) -> bool:
    return inspect.isclass(declared) and issubclass(declared, Body)
