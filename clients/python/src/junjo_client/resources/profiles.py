from collections.abc import Iterable, Mapping
from types import NoneType

from junjo_client._binding import Resource, Transport, operation, walking
from junjo_client._calls import Call, read, read_page, write
from junjo_client._wire import UNSET, Unset, changes, given, path, several
from junjo_client.models import Page, Profile

PROFILE = "users/{}/profile"


class Profiles(Resource[Transport]):
    """Players' names, and who is online."""

    @operation
    def get(self, user_id: str) -> Call[Profile]:
        return read(path(PROFILE, user_id), Profile)

    @operation
    def get_many(self, user_ids: str | Iterable[str]) -> Call[Page[Profile]]:
        """Up to 100, in the order given. An id that is no player's is left out."""
        return read_page("profiles", Profile, given(user_id=several(user_ids)))

    @operation
    def search(self, q: str, *, limit: int | None = None, cursor: str | None = None) -> Call[Page[Profile]]:
        """Those whose name starts with `q`, in any case."""
        return read_page("profiles", Profile, given(q=q, limit=limit, cursor=cursor))

    iterate_search = walking(search)

    @operation
    def update(
        self,
        user_id: str,
        *,
        display_name: str | Unset | None = UNSET,
        avatar: str | Unset | None = UNSET,
        status: str | Unset | None = UNSET,
        properties: Mapping[str, str | float | bool | None] | Unset = UNSET,
        idempotency_key: str | None = None,
    ) -> Call[Profile]:
        """None clears a field. `properties` are merged, None removes one, and only the server sets them."""
        body = changes(display_name=display_name, avatar=avatar, status=status, properties=properties)
        return write("PATCH", path(PROFILE, user_id), Profile, idempotency_key, body)

    @operation
    def report_presence(
        self,
        *,
        online: str | Iterable[str] = (),
        offline: str | Iterable[str] = (),
        idempotency_key: str | None = None,
    ) -> Call[None]:
        """For a game server, about up to 1,000 players. A report lasts 90 seconds."""
        body = given(online=several(online), offline=several(offline))
        return write("POST", "presence", NoneType, idempotency_key, body)
