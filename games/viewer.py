"""Who is looking. Every lookup behind a route asks for one, and so does every shape of a response."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from functools import cache
from typing import Any, Self, cast

from games.bans import not_self
from junjo.db.prepared import Param
from junjo.http.callers import Shape


class ViewerKind(StrEnum):
    # A game's server, by one of its keys.
    SERVER = auto()
    # The admin token, or someone in the console.
    OPERATOR = auto()
    # A game client, by a player's token.
    PLAYER = auto()


@dataclass(frozen=True, slots=True)
class Viewer:
    kind: ViewerKind
    # Empty for an operator who looks across games.
    game_id: str
    # A token's player, or the one whom a server has named with `?viewer=`.
    user_id: str | None = None
    read_only: bool = False

    @classmethod
    def server(cls, game_id: str, *, read_only: bool = False) -> Self:
        return cls(ViewerKind.SERVER, game_id, read_only=read_only)

    @classmethod
    def operator(cls, game_id: str = "", *, read_only: bool = False) -> Self:
        return cls(ViewerKind.OPERATOR, game_id, read_only=read_only)

    @classmethod
    def player(cls, game_id: str, user_id: str) -> Self:
        return cls(ViewerKind.PLAYER, game_id, user_id)

    @property
    def is_player(self) -> bool:
        return self.kind is ViewerKind.PLAYER

    @property
    def sees_secrets(self) -> bool:
        """Invitations' codes and webhooks' addresses. Each lets its holder act, which a reader must not."""
        return not self.read_only and not self.is_player

    @property
    def sees_operators(self) -> bool:
        """Games show their audit log to players, who have no business with operators' names."""
        return self.kind is ViewerKind.OPERATOR

    @property
    def outline(self) -> "Viewer":
        """For a prepared statement: every viewer like this one, with a `Param` for each of `parameters`."""
        return _outline(self.kind, self.user_id is not None)

    @property
    def parameters(self) -> dict[str, Any]:
        return {"game": self.game_id, "viewer": self.user_id}

    @property
    def is_outline(self) -> bool:
        return not isinstance(self.game_id, str)

    def looking_for(self, user_id: str | None) -> Self:
        """With `?viewer=`, by which a server hides what that player should not be shown."""
        if user_id is None:
            return self
        self.check_is(user_id)
        return replace(self, user_id=user_id)

    def check_is(self, user_id: str) -> None:
        """For what a player may read only about themselves."""
        if self.is_player:
            for denial in not_self(self.user_id, user_id):
                raise denial


@cache
def _outline(kind: ViewerKind, has_user: bool) -> Viewer:
    game, user = cast(str, Param("game")), cast(str, Param("viewer"))
    return Viewer(kind, game, user if has_user else None)


class Allowed:
    """The fields of a wire that a player may see. Any other is null, so a new field starts out hidden."""

    def __init__(self, *names: str) -> None:
        self.names = frozenset(names)

    def of(self, wire: Mapping[str, Any]) -> dict[str, Any]:
        if self.names.issuperset(wire):
            return {**wire}
        return {name: value if name in self.names else None for name, value in wire.items()}

    def __call__(self, viewer: Viewer, data: Any) -> Any:
        """As a `Shape`, where it makes no difference which player looks."""
        return each_item(data, self.of) if viewer.is_player else data


_PAGE = Allowed("nextCursor")


def each_item(data: Any, show: Callable[[Any], Any]) -> Any:
    """`data` is one item, a list of them, or a page."""
    if isinstance(data, list):
        return [show(item) for item in data]
    if "items" in data:
        return _PAGE.of(data) | {"items": [show(item) for item in data["items"]]}
    return show(data)


def nested(plain: Allowed, **parts: Shape) -> Shape:
    """The shape of a wire whose `parts` have shapes of their own."""

    def shape(viewer: Viewer, data: Any) -> Any:
        def show(wire: Any) -> Any:
            shown = plain.of(wire) if viewer.is_player else {**wire}
            for name, part in parts.items():
                if name in wire:
                    shown[name] = wire[name] and part(viewer, wire[name])
            return shown

        return each_item(data, show)

    return shape
