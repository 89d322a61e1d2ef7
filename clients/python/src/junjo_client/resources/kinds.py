from collections.abc import Iterable, Mapping
from dataclasses import asdict
from datetime import timedelta
from types import NoneType
from typing import Any

from junjo_client._binding import Resource, Transport, operation
from junjo_client._calls import Call, read, write
from junjo_client._wire import UNSET, Unset, changes, decode, duration, given, path
from junjo_client.models import (
    ChannelRule,
    ClientAccess,
    Job,
    OwnerLeaves,
    Policy,
    PolicyPreview,
    PropertyRule,
    RoleTemplate,
)

KIND = "kinds/{}"


def _rules(by_name: Mapping[str, ChannelRule | PropertyRule] | Unset | None) -> Any:
    if not isinstance(by_name, Mapping):
        return by_name
    return {name: given(**asdict(rule)) for name, rule in by_name.items()}


class Kinds(Resource[Transport]):
    """The policy for each kind of group."""

    @operation
    def set(
        self,
        kind: str,
        *,
        owned: bool = False,
        owner_leaves: OwnerLeaves = "succeed",
        max_groups_per_player: int | None = None,
        unique_names: bool = False,
        max_members: int | None = None,
        roles: Iterable[RoleTemplate] = (),
        rejoin_cooldown: timedelta | str | None = None,
        disband_when_empty: bool = False,
        rights: Mapping[str, str] | None = None,
        clients: ClientAccess | Unset | None = UNSET,
        channels: Mapping[str, ChannelRule] | Unset | None = UNSET,
        properties: Mapping[str, PropertyRule] | Unset | None = UNSET,
        owner_inactive_after: timedelta | str | Unset | None = UNSET,
        idempotency_key: str | None = None,
    ) -> Call[Policy]:
        """Replace the whole policy. Groups and members that break it stay.

        `clients` opens the kind to players' tokens. It stays as it is unless given, and None removes it.
        The same goes for `channels`, `properties` and `owner_inactive_after`.
        """
        body = given(
            owned=owned,
            owner_leaves=owner_leaves,
            max_groups_per_player=max_groups_per_player,
            unique_names=unique_names,
            max_members=max_members,
            roles=[given(**asdict(role)) for role in roles],
            rejoin_cooldown=duration(rejoin_cooldown),
            disband_when_empty=disband_when_empty,
            rights=dict(rights or {}),
        ) | changes(clients=asdict(clients) if isinstance(clients, ClientAccess) else clients)
        body |= changes(channels=_rules(channels), properties=_rules(properties))
        if not isinstance(owner_inactive_after, Unset):
            body["ownerInactiveAfter"] = duration(owner_inactive_after)
        return write("PUT", path(KIND, kind), Policy, idempotency_key, body)

    @operation
    def get(self, kind: str) -> Call[Policy]:
        return read(path(KIND, kind), Policy)

    @operation
    def delete(self, kind: str, *, idempotency_key: str | None = None) -> Call[None]:
        return write("DELETE", path(KIND, kind), NoneType, idempotency_key)

    @operation
    def preview(self, kind: str, *, idempotency_key: str | None = None) -> Call[PolicyPreview]:
        """Count what `apply` would change."""
        return write("POST", path(f"{KIND}/apply", kind), PolicyPreview, idempotency_key, {"dryRun": True})

    @operation
    def apply(self, kind: str, *, idempotency_key: str | None = None) -> Call[Job]:
        """Start bringing the kind's groups up to its policy's roles. `jobs.get` follows the job."""
        return write("POST", path(f"{KIND}/apply", kind), Job, idempotency_key, {})

    @operation
    def list(self) -> Call[list[Policy]]:
        return Call("GET", "kinds", lambda data: decode(list[Policy], data["items"]))
