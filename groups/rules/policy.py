"""A kind's policy: what it can say, and how it is found and shown."""

from dataclasses import dataclass, field
from datetime import timedelta
from enum import StrEnum
from typing import Any, NotRequired, Self, TypedDict

from groups.models import KindPolicy
from groups.rules.properties import PropertyRule
from junjo.clock import iso
from junjo.db.prepared import Param, Prepared
from junjo.errors import NotFound
from junjo.http.fields import Duration
from junjo.http.wire import Time
from junjo.text import camel_case


class Right(StrEnum):
    """What a player needs for a kind of call. Each is a permission, `junjo.kick` unless renamed."""

    INVITE = "invite"
    KICK = "kick"
    BAN = "ban"
    ASSIGN = "assign"
    ROLES = "roles"
    EDIT = "edit"
    AUDIT = "audit"
    MODERATE = "moderate"


class OwnerLeaves(StrEnum):
    SUCCEED = "succeed"
    REFUSE = "refuse"


class RoleTemplate(TypedDict):
    # What ties a group's role to it, whatever either is called later. Left out, it is the name.
    key: NotRequired[str]
    name: str
    priority: int
    color: str | None
    permissions: list[str]
    founder: bool
    default: bool


class ClientAccess(TypedDict):
    create: bool


class ChannelRule(TypedDict, total=False):
    """The permissions that it takes. One that is left out is every active member's."""

    read: str
    write: str


# A program written before these existed does not send them, so a policy that leaves one out keeps it.
KEPT_UNLESS_REMOVED = (
    "properties",
    "clients",
    "channels",
    "owner_inactive_after",
)


@dataclass(frozen=True, kw_only=True)
class Policy:
    """With every default, it changes nothing."""

    owned: bool = False
    owner_leaves: OwnerLeaves = OwnerLeaves.SUCCEED
    owner_inactive_after: str | None = None
    max_groups_per_player: int | None = None
    unique_names: bool = False
    max_members: int | None = None
    roles: list[RoleTemplate] = field(default_factory=list)
    rejoin_cooldown: str | None = None
    disband_when_empty: bool = False
    rights: dict[str, str] = field(default_factory=dict)
    # Without it, groups of the kind do not exist for players' tokens.
    clients: ClientAccess | None = None
    channels: dict[str, ChannelRule] | None = None
    properties: dict[str, PropertyRule] | None = None

    @classmethod
    def stored(cls, rules: dict[str, Any] | None) -> Self:
        return cls(**rules or {})

    @property
    def templates(self) -> list[RoleTemplate]:
        """The roles, each with its key."""
        return [{"key": role["name"], **role} for role in self.roles]

    @property
    def cooldown(self) -> timedelta | None:
        return Duration.parse(self.rejoin_cooldown) if self.rejoin_cooldown else None

    @property
    def owner_inactivity(self) -> timedelta | None:
        return Duration.parse(self.owner_inactive_after) if self.owner_inactive_after else None

    @property
    def limits_entry(self) -> bool:
        return self.max_groups_per_player is not None or self.rejoin_cooldown is not None

    @property
    def channel_permissions(self) -> set[str]:
        return {str(permission) for rule in (self.channels or {}).values() for permission in rule.values()}

    @property
    def property_types(self) -> dict[str, str]:
        return {name: rule["type"] for name, rule in (self.properties or {}).items()}

    @property
    def unique_properties(self) -> set[str]:
        return {name for name, rule in (self.properties or {}).items() if rule.get("unique")}

    def key_of(self, right: Right) -> str:
        return self.rights.get(right, f"junjo.{right}")


class PolicyWire(TypedDict):
    kind: str
    owned: bool
    ownerLeaves: OwnerLeaves
    ownerInactiveAfter: str | None
    maxGroupsPerPlayer: int | None
    uniqueNames: bool
    maxMembers: int | None
    roles: list[RoleTemplate]
    rejoinCooldown: str | None
    disbandWhenEmpty: bool
    rights: dict[str, str]
    clients: ClientAccess | None
    channels: dict[str, ChannelRule] | None
    properties: dict[str, PropertyRule] | None
    updatedAt: Time


def policy_wire(row: KindPolicy) -> PolicyWire:
    policy = Policy.stored(row.rules)
    rules: Any = {camel_case(name): value for name, value in vars(policy).items()}
    rules["roles"] = policy.templates
    return {"kind": row.kind, **rules, "updatedAt": iso(row.updated_at)}  # type: ignore[typeddict-item]


_OF_KIND = Prepared(KindPolicy.objects.filter(game_id=Param("game"), kind=Param("kind")))


def find_policy(game_id: str, kind: str) -> Policy | None:
    row = _OF_KIND.first(game=game_id, kind=kind)
    return Policy.stored(row.rules) if row else None


def get_policy_row(game_id: str, kind: str) -> KindPolicy:
    row = _OF_KIND.first(game=game_id, kind=kind)
    if row is None:
        raise NotFound("that kind of group has no policy")
    return row
