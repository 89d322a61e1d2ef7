import os
import re
from contextlib import suppress
from copy import copy
from dataclasses import replace
from inspect import get_annotations
from typing import Any, Self, get_origin

import httpx

from junjo_client._attempts import Config
from junjo_client._binding import Resource, Transport, operation, plain_methods, question
from junjo_client._calls import Call, read
from junjo_client._transports import Awaited, Blocking
from junjo_client._wire import checked_id, decode, given
from junjo_client.models import KeyInfo, Verdict
from junjo_client.resources.audit import Audit
from junjo_client.resources.bans import Bans
from junjo_client.resources.chat import Channels, Conversations, Messages
from junjo_client.resources.counters import Counters
from junjo_client.resources.events import Events
from junjo_client.resources.friends import Blocks, FriendRequests, Friends, FriendTags
from junjo_client.resources.groups import Groups
from junjo_client.resources.inbox import Notices, PlayerEvents
from junjo_client.resources.invitations import Invitations
from junjo_client.resources.jobs import Jobs
from junjo_client.resources.join_requests import JoinRequests
from junjo_client.resources.kinds import Kinds
from junjo_client.resources.members import Members
from junjo_client.resources.moderation import Mutes, Reports
from junjo_client.resources.permissions import Permissions
from junjo_client.resources.profiles import Profiles
from junjo_client.resources.proposals import Proposals
from junjo_client.resources.relationships import Relationships
from junjo_client.resources.roles import Roles
from junjo_client.resources.tokens import Tokens
from junjo_client.resources.users import Users
from junjo_client.resources.webhooks import Webhooks
from junjo_client.sign_in import SignIn

DEFAULT_BASE_URL = "http://127.0.0.1:8787"
DEFAULT_TIMEOUT = 10.0
DEFAULT_MAX_RETRIES = 3
DEFAULT_MAX_RETRY_AFTER = 30.0


class _Client(Resource[Transport]):
    audit: Audit[Transport]
    bans: Bans[Transport]
    blocks: Blocks[Transport]
    channels: Channels[Transport]
    conversations: Conversations[Transport]
    counters: Counters[Transport]
    events: Events[Transport]
    friend_requests: FriendRequests[Transport]
    friend_tags: FriendTags[Transport]
    friends: Friends[Transport]
    groups: Groups[Transport]
    invitations: Invitations[Transport]
    join_requests: JoinRequests[Transport]
    proposals: Proposals[Transport]
    jobs: Jobs[Transport]
    kinds: Kinds[Transport]
    members: Members[Transport]
    messages: Messages[Transport]
    mutes: Mutes[Transport]
    notices: Notices[Transport]
    permissions: Permissions[Transport]
    player_events: PlayerEvents[Transport]
    profiles: Profiles[Transport]
    relationships: Relationships[Transport]
    reports: Reports[Transport]
    roles: Roles[Transport]
    tokens: Tokens[Transport]
    users: Users[Transport]
    webhooks: Webhooks[Transport]

    def __init_subclass__(cls, *, transport: type[Blocking | Awaited] | None = None) -> None:
        """The class itself holds every method and resource, since that is where `create_autospec` looks."""
        super().__init_subclass__()
        if transport:
            for name, method in plain_methods(_Client, transport).items():
                setattr(cls, name, method)
            for name, resource in _RESOURCES.items():
                own = {"__doc__": resource.__doc__, "__module__": resource.__module__}
                setattr(
                    cls, name, type(resource.__name__, (resource,), own | plain_methods(resource, transport))
                )

    def __init__(self, transport: Transport) -> None:
        super().__init__(transport)
        for name in _RESOURCES:
            held = getattr(type(self), name)
            # Anything else is a test's stand-in.
            if isinstance(held, type):
                setattr(self, name, held(transport))

    def acting_as(self, user_id: str) -> Self:
        """A client whose writes are allowed only if this player may make them. It needs no closing."""
        return self._with(replace(self._transport.config, acting_as=checked_id(user_id)))

    def attributed_to(self, user_id: str) -> Self:
        """A client whose writes are the server's own, but name this player in the audit log."""
        return self._with(replace(self._transport.config, actor_user_id=checked_id(user_id)))

    def _with(self, config: Config) -> Self:
        client = copy(self)
        transport: Any = self._transport.configured(config)
        _Client.__init__(client, transport)
        return client

    @question
    def can(self, user_id: str, group_id: str, permission: str, *, inherit: bool = False) -> Call[bool]:
        """Whether the player may do this in the group. Never cached; `permissions.check` also says why."""
        query = given(user_id=user_id, group_id=group_id, permission=permission, inherit=inherit)
        return Call("GET", "permissions/check", lambda data: decode(Verdict, data).allowed, query)

    @operation
    def whoami(self) -> Call[KeyInfo]:
        """The key's game and whether it is read-only, or the token's game and player."""
        return read("whoami", KeyInfo)


_RESOURCES: dict[str, Any] = {name: get_origin(hint) for name, hint in get_annotations(_Client).items()}


class Junjo(_Client[Blocking], transport=Blocking):
    """A blocking client of one game. Make one and share it, between threads too.

    `api_key` and `base_url` default to JUNJO_API_KEY and JUNJO_BASE_URL. Turn `retry_writes` off for
    a server that ignores Idempotency-Key, as the original Junjo does. To run as a player, pass their
    token or a `SignIn` as `api_key`.
    """

    def __init__(
        self,
        api_key: str | SignIn | None = None,
        base_url: str | None = None,
        *,
        timeout: float | None = DEFAULT_TIMEOUT,
        max_retries: int = DEFAULT_MAX_RETRIES,
        max_retry_after: float = DEFAULT_MAX_RETRY_AFTER,
        retry_writes: bool = True,
        http_client: httpx.Client | None = None,
    ) -> None:
        config = Config(_key(api_key), _url(base_url), timeout, max_retries, max_retry_after, retry_writes)
        super().__init__(Blocking(config, http_client))

    def close(self) -> None:
        """End its subscriptions and connections. An `http_client` of yours stays open."""
        self._transport.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class AsyncJunjo(_Client[Awaited], transport=Awaited):
    """`Junjo` for asyncio, with the same arguments and methods. Use it within one event loop."""

    def __init__(
        self,
        api_key: str | SignIn | None = None,
        base_url: str | None = None,
        *,
        timeout: float | None = DEFAULT_TIMEOUT,
        max_retries: int = DEFAULT_MAX_RETRIES,
        max_retry_after: float = DEFAULT_MAX_RETRY_AFTER,
        retry_writes: bool = True,
        http_client: httpx.AsyncClient | None = None,
    ) -> None:
        config = Config(_key(api_key), _url(base_url), timeout, max_retries, max_retry_after, retry_writes)
        super().__init__(Awaited(config, http_client))

    async def aclose(self) -> None:
        """End its subscriptions and connections. An `http_client` of yours stays open."""
        await self._transport.aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.aclose()


def _key(api_key: str | SignIn | None) -> str | SignIn:
    if isinstance(api_key, SignIn):
        return api_key
    key = (os.environ.get("JUNJO_API_KEY", "") if api_key is None else api_key).strip()
    if not key:
        raise ValueError("pass api_key, or set JUNJO_API_KEY; `junjo createapikey` makes one")
    # Checked here because httpx would quote the whole header in its complaint.
    if not re.fullmatch(r"[!-~]+", key):
        raise ValueError("api_key holds a space, or another character that no key has")
    return key


def _url(base_url: str | None) -> str:
    if base_url is None:
        base_url = os.environ.get("JUNJO_BASE_URL") or DEFAULT_BASE_URL
    with suppress(httpx.InvalidURL):
        url = httpx.URL(base_url.strip())
        if url.scheme in ("http", "https") and url.host and not url.query and not url.fragment:
            return str(url.copy_with(path=url.path.rstrip("/").removesuffix("/v1")))
    raise ValueError(f"base_url must be a server's address, such as {DEFAULT_BASE_URL}")
