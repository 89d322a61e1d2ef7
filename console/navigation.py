"""The sidebar."""

from typing import NamedTuple

from django.urls import reverse

from games.models import Game
from operators.models import Operator, OperatorRole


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
    ("audit", "Audit", "history"),
    ("analytics", "Analytics", "monitoring"),
    ("tester", "Permission tester", "verified_user"),
    ("bans", "Bans", "block"),
    ("keys", "API keys", "key"),
    ("webhooks", "Webhooks", "webhook"),
]
_FOR_ALL = [("operations", "Operations log", "receipt_long")]
_FOR_OWNERS = [("operators", "Operators", "badge")]


def sidebar(operator: Operator, game: Game | None, current: str) -> list[Section]:
    def links(routes: list[tuple[str, str, str]], *ids: str) -> list[NavLink]:
        return [
            NavLink(text, reverse(f"console:{name}", args=ids), icon, name == current)
            for name, text, icon in routes
        ]

    deployment = _FOR_ALL + (_FOR_OWNERS if operator.has_role(OperatorRole.OWNER) else [])
    return [
        Section("", links(_EVERYWHERE)),
        *([Section(game.name, links(_OF_A_GAME, game.id))] if game else []),
        Section("Deployment", links(deployment)),
    ]
