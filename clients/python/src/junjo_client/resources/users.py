from types import NoneType

from junjo_client._binding import Resource, Transport, operation
from junjo_client._calls import Call, write
from junjo_client._wire import decode, path
from junjo_client.models import PlayerExport


class Users(Resource[Transport]):
    @operation
    def export(self, user_id: str) -> Call[PlayerExport]:
        """Everything that the game holds on a player."""
        where = path("users/{}/export", user_id)
        return Call("GET", where, lambda data: decode(PlayerExport, {**data, "raw": data}))

    @operation
    def erase(self, user_id: str, *, idempotency_key: str | None = None) -> Call[None]:
        """Remove a player from every group, and their id from all history. It cannot be undone."""
        return write("DELETE", path("users/{}", user_id), NoneType, idempotency_key)
