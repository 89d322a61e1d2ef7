from types import NoneType

from junjo_client._binding import Resource, Transport, operation, walking
from junjo_client._calls import Call, read_page, write
from junjo_client._wire import decode, given, path
from junjo_client.models import Membership, Page, PlayerExport, ReceivedInvitation, SentRequest


class Users(Resource[Transport]):
    @operation
    def groups(
        self, user_id: str, *, kind: str | None = None, limit: int | None = None, cursor: str | None = None
    ) -> Call[Page[Membership]]:
        """The live groups in which the player is active."""
        return read_page(
            path("users/{}/groups", user_id), Membership, given(kind=kind, limit=limit, cursor=cursor)
        )

    @operation
    def invitations(
        self, user_id: str, *, limit: int | None = None, cursor: str | None = None
    ) -> Call[Page[ReceivedInvitation]]:
        """Those that are addressed to the player and can still be used."""
        return read_page(
            path("users/{}/invitations", user_id), ReceivedInvitation, given(limit=limit, cursor=cursor)
        )

    @operation
    def join_requests(
        self, user_id: str, *, limit: int | None = None, cursor: str | None = None
    ) -> Call[Page[SentRequest]]:
        """The player's pending ones."""
        return read_page(
            path("users/{}/join-requests", user_id), SentRequest, given(limit=limit, cursor=cursor)
        )

    iterate_groups = walking(groups)
    iterate_invitations = walking(invitations)
    iterate_join_requests = walking(join_requests)

    @operation
    def export(self, user_id: str) -> Call[PlayerExport]:
        """Everything that the game holds on a player."""
        where = path("users/{}/export", user_id)
        return Call("GET", where, lambda data: decode(PlayerExport, {**data, "raw": data}))

    @operation
    def erase(self, user_id: str, *, idempotency_key: str | None = None) -> Call[None]:
        """Remove a player from every group, and their id from all history. It cannot be undone."""
        return write("DELETE", path("users/{}", user_id), NoneType, idempotency_key)
