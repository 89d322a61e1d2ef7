"""Who is looking. Every lookup behind a route asks for one, and so does every shape of a response."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum, auto
from functools import cache, lru_cache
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

    # These follow from the rest. They are stored, since a shape asks for them at every item of a page.
    is_player: bool = field(init=False)
    # Invitations' codes and webhooks' addresses. Each lets its holder act, which a reader must not.
    sees_secrets: bool = field(init=False)
    # Games show their audit log to players, who have no business with operators' names.
    sees_operators: bool = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "is_player", self.kind is ViewerKind.PLAYER)
        object.__setattr__(self, "sees_secrets", not self.read_only and not self.is_player)
        object.__setattr__(self, "sees_operators", self.kind is ViewerKind.OPERATOR)

    @classmethod
    @lru_cache(maxsize=256)  # Every request makes one, and none can be changed.
    def server(cls, game_id: str, *, read_only: bool = False) -> Self:
        return cls(ViewerKind.SERVER, game_id, read_only=read_only)

    @classmethod
    def operator(cls, game_id: str = "", *, read_only: bool = False) -> Self:
        return cls(ViewerKind.OPERATOR, game_id, read_only=read_only)

    @classmethod
    def player(cls, game_id: str, user_id: str) -> Self:
        return cls(ViewerKind.PLAYER, game_id, user_id)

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


def _items_of(data: Any) -> list[Any]:
    return data if isinstance(data, list) else data.get("items", [data])


def nested(plain: Allowed, **parts: Shape) -> Shape:
    """The shape of a wire whose `parts` have shapes of their own."""

    def shape(viewer: Viewer, data: Any) -> Any:
        shown = each_item(data, plain.of if viewer.is_player else dict)
        pairs = list(zip(_items_of(data), _items_of(shown), strict=True))
        for name, part in parts.items():
            together = []
            for wire, item in pairs:
                if type(value := wire.get(name)) is dict and value and "items" not in value:
                    together.append((item, value))
                elif name in wire:
                    item[name] = value and part(viewer, value)
            # As one list, so that the part's shape looks up the viewer's rights once for a whole page.
            values = part(viewer, [value for _, value in together])
            for (item, _), value in zip(together, values, strict=True):
                item[name] = value
        return shown

    return shape
