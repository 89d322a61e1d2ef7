"""The sidebar."""

from typing import Any, NamedTuple

from django.urls import reverse

from games.models import Game
from operators.models import OperatorRole


class NavLink(NamedTuple):
    text: str
    url: str = ""
    icon: str = ""
    current: bool = False


class Section(NamedTuple):
    title: str
    links: list[NavLink]


_EVERYWHERE = [
    ("index", "Home", "home"),
    ("games", "Games", "sports_esports"),
    ("players", "Players", "person_search"),
]
_OF_A_GAME = [
    ("game", "Overview", "dashboard"),
    ("groups", "Groups", "groups"),
    ("game-members", "Members", "person"),
    ("game-invitations", "Invitations", "mail"),
    ("rankings", "Rankings", "leaderboard"),
    ("policies", "Policies", "gavel"),
    ("audit", "Audit", "history"),
    ("analytics", "Analytics", "monitoring"),
    ("tester", "Permission tester", "verified_user"),
    ("bans", "Bans", "block"),
    ("game-config", "Friends config", "diversity_3"),
    ("providers", "Sign-in", "login"),
    ("keys", "API keys", "key"),
    ("webhooks", "Webhooks", "webhook"),
]
_FOR_ALL = [("operations", "Operations log", "receipt_long")]
_FOR_OWNERS = [("operators", "Operators", "badge")]


def sidebar(
    request: Any, studio_apps: list[dict[str, Any]], game: Game | None = None, current: str = ""
) -> list[Section]:
    """`studio_apps` is the admin site's list of apps, which holds those that this operator may open."""

    def links(routes: list[tuple[str, str, str]], *ids: str) -> list[NavLink]:
        return [
            NavLink(text, reverse(f"console:{name}", args=ids), icon, name == current)
            for name, text, icon in routes
        ]

    def models_of(app: dict[str, Any]) -> list[NavLink]:
        listed = [(model["name"], model["admin_url"]) for model in app["models"] if model["admin_url"]]
        return [NavLink(name, at, "table", request.path.startswith(at)) for name, at in listed]

    deployment = _FOR_ALL + (_FOR_OWNERS if request.user.has_role(OperatorRole.OWNER) else [])
    return [
        Section("", links(_EVERYWHERE)),
        *([Section(game.name, links(_OF_A_GAME, game.id))] if game else []),
        Section("Deployment", links(deployment)),
        *(Section(app["name"], models_of(app)) for app in studio_apps),
    ]
