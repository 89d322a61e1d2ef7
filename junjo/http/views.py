"""The base of every API viewset."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.urls import URLPattern, path
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import ViewSet

from junjo.errors import Invalid, NotFound
from junjo.http.callers import Callers, Declaration, find_declaration
from junjo.http.compression import inflated
from junjo.http.credentials import MAX_PLAYER_BODY_BYTES, is_player_token
from junjo.http.cycles import detached, drop_tracebacks
from junjo.http.inputs import Body
from junjo.http.spelling import percent_decode
from junjo.server.admission import admit
from junjo.server.context import MAX_BODY_BYTES, check_body_size
from junjo.server.pools import OPERATORS, Pool
from junjo.server.retrying import retrying_deadlocks
from junjo.text import camel_case, validation_error_in

Handler = Callable[[], HttpResponseBase]


@dataclass(slots=True)
class JsonOk:
    """The 200 of a read that returns only its wire. A `Response` would add a tenth to a check's cost."""

    data: Any
    status_code: int = 200


class ApiViewSet(ViewSet):
    # The threads that run its actions. With None, reads and writes each take the pool for their kind.
    pool: Pool | None = OPERATORS
    # Reads that first try the event loop: see `junjo.server.fast_path`. They must be safe to start over.
    fast_actions: tuple[str, ...] = ()
    # Writes that do little but take a lock. On SQLite they share commits, and on PostgreSQL the event loop.
    brief_actions: tuple[str, ...] = ()
    # For probes and scrapers, which call a node by its address, whatever JUNJO_ALLOWED_HOSTS says.
    any_host_actions: tuple[str, ...] = ()
    # Actions that change nothing although their method is POST.
    reading_actions: tuple[str, ...] = ()
    # Writes that ignore `Idempotency-Key`, since their response holds a secret that must not be stored.
    unremembered_actions: tuple[str, ...] = ()
    # Whether `blank_is_unset` counts. The admin API's protocol refuses every blank.
    takes_blanks = False
    # The most that any of its actions is open to, whatever they declare.
    widest_callers = Callers.ANYONE
    # Whether its writes take `actorUserId`.
    takes_actor = False
    format_kwarg = None

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        self.request = self.initialize_request(request)
        if isinstance(response := self.respond(kwargs), JsonOk):
            response = Response(response.data)
        return detached(self.finalize_response(self.request, response), self)

    def respond(self, segments: dict[str, str]) -> Any:
        """The heart of DRF's dispatch, with decoded path segments and a hook around writes."""
        request, self.headers = self.request, {}
        try:
            self.initial(request)
            admit(request.META, has_credential=request.successful_authenticator is not None)
            if not self.is_known_route:
                raise self.no_such_route()
            if request.method not in SAFE_METHODS:
                inflate_body(request._request, self.max_body_bytes)
            self.kwargs = decode_segments(segments)
            handler = partial(self._act, **self.handler_arguments())
            response: Any = self._write(handler) if self.is_write and not self.only_reads() else handler()
            self.complete_response(response)
            self.shape_response(response)
        except Exception as error:
            response = self.handle_exception(error)
            drop_tracebacks(error)
        return response

    def _act(self, **segments: str) -> Any:
        result = getattr(self, self.action)(self.request, **segments)
        return JsonOk(result) if type(result) is dict and not self.is_write else result

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        """DRF's, less choosing among formats and versions, of which there is one each."""
        self.perform_authentication(request)
        self.check_permissions(request)
        self.check_throttles(request)

    def get_authenticators(self) -> Any:
        """A public action can share its path with one that needs a credential."""
        action = getattr(self, "action", None) or self.action_map.get(str(self.request.method).lower())
        is_public = self._declared(action).callers is Callers.ANYONE
        return [] if is_public else super().get_authenticators()

    @property
    def is_known_route(self) -> bool:
        return self.action in self.action_map.values() and self.action != "refuse"

    @property
    def declaration(self) -> Declaration:
        return self._declared(self.action)

    @classmethod
    @cache
    def _declared(cls, action: str | None) -> Declaration:
        """An action that declares nothing is the server's alone."""
        declared = find_declaration(cls, action or "") or Declaration()
        return declared if declared.callers <= cls.widest_callers else Declaration(cls.widest_callers)

    @property
    def is_write(self) -> bool:
        return self.request.method not in SAFE_METHODS and self.action not in self.reading_actions

    @property
    def max_body_bytes(self) -> int:
        return MAX_PLAYER_BODY_BYTES if is_player_token(bearer_token(self.request.META)) else MAX_BODY_BYTES

    @classmethod
    def is_open_to_browsers(cls, action: str) -> bool:
        """Whether a page of another origin may call it: so it is wherever no key is needed."""
        declared = find_declaration(cls, action) or Declaration()
        return min(declared.callers, cls.widest_callers) >= Callers.PLAYERS

    def no_such_route(self) -> NotFound:
        path = self.request.META.get("RAW_URI", self.request.path).partition("?")[0]
        if path.endswith("/") or "//" in path:
            return NotFound("there is no such route: the path has a slash too many, or an id that is empty")
        if methods := [name.upper() for name, action in self.action_map.items() if action != "refuse"]:
            return NotFound(f"there is no such route: this path takes {', '.join(methods)}")
        return NotFound("there is no such route")

    def handler_arguments(self) -> dict[str, str]:
        return self.kwargs

    def body_class(self, declared: type[Body]) -> type[Body]:
        """The body as this surface takes it."""
        return declared

    def _write(self, handler: Handler) -> HttpResponseBase:
        response = retrying_deadlocks(partial(self.perform_write, handler))
        self.finish_write(response)
        return response

    def only_reads(self) -> bool:
        """Whether this write is a dry run, which is neither logged nor replayed, and takes no transaction."""
        return False

    def finish_write(self, response: HttpResponseBase) -> None:
        """For what must follow the write's commit, and come before its response."""

    def perform_write(self, handler: Handler) -> HttpResponseBase:
        return handler()

    def complete_response(self, response: Any) -> None:
        """Add what must not be stored with an `Idempotency-Key`. It is applied to a replayed response too."""

    def shape_response(self, response: Any) -> None:
        """Hide what the caller may not see. It is applied to a replayed response too."""


def inflate_body(request: HttpRequest, limit: int) -> None:
    """After the credential is checked, and before anything reads the body: idempotency and logs too."""
    check_body_size(len(request.body), limit)
    encoding = request.META.get("HTTP_CONTENT_ENCODING", "")
    request._body = inflated(request.body, encoding, limit=limit)


def decode_segments(segments: dict[str, str]) -> dict[str, str]:
    decoded = {name: percent_decode(segment) for name, segment in segments.items()}
    for name, value in decoded.items():
        if error := validation_error_in(value):
            raise Invalid({camel_case(name): error})
    return decoded


def route(pattern: str, viewset: type[ApiViewSet], **actions: str) -> URLPattern:
    """`route("groups/<group_id>", GroupViewSet, get="retrieve", patch="partial_update")`"""
    return path(pattern, viewset.as_view(dict(actions)))


def bearer_token(environ: dict[str, Any]) -> str | None:
    scheme, _, token = environ.get("HTTP_AUTHORIZATION", "").partition(" ")
    return token.strip() or None if scheme.lower() == "bearer" else None
