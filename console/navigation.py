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
    # One of a game's jobs, which folds away on a short screen.
    is_job: bool = False

    @property
    def is_current(self) -> bool:
        return any(link.current for link in self.links)


_EVERYWHERE = [
    ("index", "Home", "home"),
    ("games", "Games", "sports_esports"),
    ("players", "Players", "person_search"),
    ("operations", "Operations log", "receipt_long"),
]
_FOR_OWNERS = [("operators", "Operators", "badge")]
_FOR_MODERATORS = {"reports"}
_OF_A_GAME = [
    ("game", "Overview", "dashboard"),
    ("groups", "Groups", "groups"),
]
_JOBS = {
    "Moderate": [
        ("reports", "Reports", "flag"),
        ("game-members", "Members", "person"),
        ("game-invitations", "Invitations", "mail"),
        ("bans", "Bans", "block"),
        ("mutes", "Mutes", "volume_off"),
    ],
    "Design": [
        ("policies", "Policies", "gavel"),
        ("game-counters", "Counters", "pin"),
        ("tester", "Permission tester", "verified_user"),
        ("chat-settings", "Chat", "forum"),
        ("game-config", "Friends config", "diversity_3"),
    ],
    "Observe": [
        ("analytics", "Analytics", "monitoring"),
        ("rankings", "Rankings", "leaderboard"),
        ("audit", "Audit", "history"),
        ("seals", "Seals", "verified"),
    ],
    "Integrate": [
        ("keys", "API keys", "key"),
        ("providers", "Sign-in", "login"),
        ("webhooks", "Webhooks", "webhook"),
    ],
}


def sidebar(
    request: Any, studio_apps: list[dict[str, Any]], game: Game | None = None, current: str = ""
) -> list[Section]:
    """`studio_apps` is the admin site's list of apps, which holds those that this operator may open."""

    def links(routes: list[tuple[str, str, str]], *ids: str) -> list[NavLink]:
        return [
            NavLink(text, reverse(f"console:{name}", args=ids), icon, name == current)
            for name, text, icon in routes
            if name not in _FOR_MODERATORS or request.user.has_role(OperatorRole.MODERATOR, *ids)
        ]

    def models_of(app: dict[str, Any]) -> list[NavLink]:
        listed = [(model["name"], model["admin_url"]) for model in app["models"] if model["admin_url"]]
        return [NavLink(name, at, "table", request.path.startswith(at)) for name, at in listed]

    for_owners = _FOR_OWNERS if request.user.has_role(OperatorRole.OWNER) else []
    sections = [Section("", links(_EVERYWHERE + for_owners))]
    if game:
        sections.append(Section(game.name, links(_OF_A_GAME, game.id)))
        sections += [Section(job, links(routes, game.id), is_job=True) for job, routes in _JOBS.items()]
    return sections + [Section(app["name"], models_of(app)) for app in studio_apps]
