"""Who may call an action, and what they are shown. Every action says so with `@open_to`."""

from collections.abc import Callable, Collection
from enum import IntEnum, auto
from typing import Any, NamedTuple, TypeVar

F = TypeVar("F", bound=Callable[..., Any])

# From a `games.viewer.Viewer` and a response as the server sees it, to what that viewer may see of it.
Shape = Callable[[Any, Any], Any]


class Callers(IntEnum):
    """Each includes those before it."""

    # Whoever holds the API's own credential: a key, or the admin token. A read-only key only reads.
    SERVER = auto()
    # Also a key that sends `X-Junjo-Act-As`.
    ACTING = auto()
    # Also a player's token.
    PLAYERS = auto()
    # No credential is asked for.
    ANYONE = auto()


class Declaration(NamedTuple):
    callers: Callers = Callers.SERVER
    shows: Shape | None = None
    takes: Collection[str] = ()


def open_to(callers: Callers, *, shows: Shape | None = None, takes: Collection[str] = ()) -> Callable[[F], F]:
    """A player's token is shown only what `shows` lets through, and may send only the fields in `takes`."""

    def declare(action: F) -> F:
        action.declaration = Declaration(callers, shows, takes)  # type: ignore[attr-defined]
        return action

    return declare


def find_declaration(viewset: type, action: str) -> Declaration | None:
    """An action that overrides another keeps its declaration."""
    methods = (vars(base).get(action) for base in viewset.__mro__)
    return next((method.declaration for method in methods if hasattr(method, "declaration")), None)  # type: ignore[union-attr]
