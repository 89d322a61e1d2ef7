"""This app's section of a game's config on the wire, where it is a tree."""

from collections.abc import Iterator
from typing import Any, TypedDict

from friends.models import FriendsScope, GameConfig, ListVisibility
from friends.queries.scope import get_config
from friends.services.config import update_config
from games.config import Branch, ConfigSection
from junjo.http import fields
from junjo.http.inputs import Body

MAX_TAGS = 1000


class AllowedVisibilities(fields.Many):
    def __init__(self) -> None:
        super().__init__(fields.Choice(ListVisibility.values), max_length=100, required=False)

    def to_internal_value(self, data: Any) -> list[Any]:
        given = super().to_internal_value(data)
        return [value for value in ListVisibility.values if value in given]


class TagsConfigBody(Branch):
    enabled = fields.Flag(required=False)
    max_per_user = fields.Integer(1, MAX_TAGS, required=False)


class DiscoveryConfigBody(Branch):
    enabled = fields.Flag(required=False)
    min_mutuals = fields.Integer(1, 50, required=False)


class VisibilityConfigBody(Branch):
    allowed = AllowedVisibilities()
    default_ = fields.Choice(ListVisibility.values, required=False)


class FriendsConfigBody(Branch):
    enabled = fields.Flag(required=False)
    scope = fields.Choice(FriendsScope.values, required=False)
    requests_required = fields.Flag(required=False)
    max_friends = fields.Integer(1, 100_000, required=False)
    max_pending_requests = fields.Integer(1, 10_000, required=False)
    tags = TagsConfigBody(required=False)
    discovery = DiscoveryConfigBody(required=False)
    visibility = VisibilityConfigBody(required=False)


class BlocksConfigBody(Branch):
    enabled = fields.Flag(required=False)


class ConfigBody(Branch):
    friends = FriendsConfigBody(required=False)
    blocks = BlocksConfigBody(required=False)


class ConfigChangesBody(Body):
    """Only the settings that are given change."""

    strict = needs_a_field = True
    config = ConfigBody(required=False)
    network_id = fields.Text(128, required=False, allow_null=True)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return dict(_columns(attrs.pop("config", {})), **attrs)


def _columns(branch: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in branch.items():
        if isinstance(value, dict):
            yield from _columns(value, f"{prefix}{name}_")
        else:
            yield prefix + name.rstrip("_"), value


class TagsConfigWire(TypedDict):
    enabled: bool
    maxPerUser: int


class DiscoveryConfigWire(TypedDict):
    enabled: bool
    minMutuals: int


class VisibilityConfigWire(TypedDict):
    allowed: list[str]
    default: str


class FriendsConfigWire(TypedDict):
    enabled: bool
    scope: str
    requestsRequired: bool
    maxFriends: int
    maxPendingRequests: int
    tags: TagsConfigWire
    discovery: DiscoveryConfigWire
    visibility: VisibilityConfigWire


class BlocksConfigWire(TypedDict):
    enabled: bool


class ConfigWire(TypedDict):
    friends: FriendsConfigWire
    blocks: BlocksConfigWire


class GameConfigWire(TypedDict):
    gameId: str
    config: ConfigWire
    networkId: str | None


def config_wire(config: GameConfig) -> GameConfigWire:
    friends: FriendsConfigWire = {
        "enabled": config.friends_enabled,
        "scope": config.friends_scope,
        "requestsRequired": config.friends_requests_required,
        "maxFriends": config.friends_max_friends,
        "maxPendingRequests": config.friends_max_pending_requests,
        "tags": {"enabled": config.friends_tags_enabled, "maxPerUser": config.friends_tags_max_per_user},
        "discovery": {
            "enabled": config.friends_discovery_enabled,
            "minMutuals": config.friends_discovery_min_mutuals,
        },
        "visibility": {"allowed": config.friends_visibility_allowed, "default": config.default_visibility},
    }
    return {
        "gameId": config.game_id,
        "config": {"friends": friends, "blocks": {"enabled": config.blocks_enabled}},
        "networkId": config.network_id,
    }


SECTION = ConfigSection(
    ConfigBody,
    ConfigWire,
    read=lambda game_id: config_wire(get_config(game_id))["config"],
    update=lambda game, changes: update_config(game, dict(_columns(changes))),
)
