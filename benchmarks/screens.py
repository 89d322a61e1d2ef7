"""The reads of a guild screen, on two workers, with every response checked."""

import json
import random
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from tqdm import tqdm

from benchmarks import screen_data as shape
from benchmarks.report import median_ratio, print_table
from benchmarks.site import CONNECTIONS, Measured, megabytes, run_wrk, workers_of
from tests.support.servers import Deployment

# Groups, and how many of them have members.
SIZES = {"usual": (200, 200), "large": (100_000, 2_000)}
WORKERS = 2
SIGNED_IN = 500
DIFFERENT_REQUESTS = 5_000
# Players' limits are checked, but too high to be reached.
UNLIMITED = {
    "players": {"requestsPerMinute": 1_000_000, "writesPerDay": 1_000_000},
    "chat": {"messagesPerTenSeconds": 1_000_000},
}


class Read(NamedTuple):
    label: str
    path: str
    # A text that each item of the response holds once, and how many there must be.
    marker: str
    items: int
    takes_tokens: bool = True


_USER, _GROUP, _EACH = "/v1/users/{player}", "/v1/groups/{group}", shape.GROUPS_PER_PLAYER
_FINDER = "/v1/groups?where=lang:{language}&where=level%3E%3D5&limit=20"
READS = {
    "members": Read(
        "A group's 30 active members", f"{_GROUP}/members?status=active", "joinedAt", shape.MEMBERS_PER_GROUP
    ),
    "my-groups": Read("A player's 3 groups", f"{_USER}/groups", "joinedAt", _EACH),
    "my-invitations": Read("Their 3 invitations", f"{_USER}/invitations", "maxUses", _EACH),
    "my-join-requests": Read("Their 3 join requests", f"{_USER}/join-requests", "decidedAt", _EACH),
    "search": Read(
        "10 groups by name", "/v1/groups?q={word}&viewer={player}", "memberCount", shape.NAMES_PER_WORD
    ),
    "finder": Read("20 groups by two conditions, by level", f"{_FINDER}&sort=-level", "memberCount", 20),
    "joinable": Read(
        "The same, joinable and by size",
        f"{_FINDER}&sort=-memberCount&joinableBy={{player}}",
        "memberCount",
        20,
    ),
    "friends": Read("20 friends", f"{_USER}/friends", "since", shape.FRIENDS),
    "ranking": Read("Top 50 of a ranking", "/v1/rankings/xp?limit=50", "memberCount", 50),
    "deep-ranking": Read(
        "50 from its midfield", "/v1/rankings/xp?limit=50&cursor={place}", "memberCount", 50
    ),
    "group": Read("One group", _GROUP, "memberCount", 1),
    "audit": Read("50 audit entries", f"{_GROUP}/audit?limit=50", "targetId", 50),
    "feed": Read(
        "50 of the game's events", "/v1/events?after=start&limit=50", "junjoUserId", 50, takes_tokens=False
    ),
    "check": Read(
        "Permission check",
        "/v1/permissions/check?userId={player}&groupId={group}&permission=chat",
        "viaRoleId",
        1,
    ),
}


class ScreenSite:
    def __init__(self, deployment: Deployment, size: str) -> None:
        self.deployment, self.size = deployment, size
        manifest = deployment.folder / "manifest.json"
        if not manifest.exists():
            command = [sys.executable, shape.__file__, *map(str, SIZES[size]), str(manifest)]
            subprocess.run(command, cwd=deployment.root, env=deployment.environment(), check=True)
        self.facts: dict[str, Any] = json.loads(manifest.read_text())
        self.tokens: dict[int, str] = {}

    @contextmanager
    def serving(self) -> Iterator[Any]:
        """`junjo serve` with its defaults. The rate limit is on, but too high to be reached."""
        server = self.deployment.serve(WEB_CONCURRENCY=WORKERS, RATE_LIMIT_PER_MINUTE=100_000_000)
        try:
            yield server
        finally:
            server.stop()

    def sign_in(self, server: Any) -> None:
        """Open the guilds, their chat and their ranking to clients, and mint some players' tokens."""
        game = server.api(self.facts["key"])
        game.put("/v1/kinds/guild", {"clients": {"create": False}, "channels": {"general": {}}}).ok()
        game.put("/v1/counters/xp", {"visibleTo": "everyone"}).ok()
        server.admin.patch(f"/v1/admin/games/{self.facts['game']}/config", {"config": UNLIMITED}).ok()
        for player in random.Random(2027).sample(range(self.facts["players"]), SIGNED_IN):
            minted = game.post(f"/v1/users/player-{player}/tokens", {"expiresIn": "24h"}).ok()
            self.tokens[player] = minted["token"]

    def load(
        self, url: str, name: str, seconds: int, connections: int = CONNECTIONS, *, as_players: bool = False
    ) -> Measured:
        read, requests = READS[name], self.deployment.folder / "requests.txt"
        requests.write_text("\n".join(self._requests(read, as_players)))
        script = Path(__file__).with_suffix(".lua")
        return run_wrk(url, script, [requests, read.marker, read.items], seconds, connections, what=name)

    def _requests(self, read: Read, as_players: bool) -> Iterator[str]:
        chance, facts = random.Random(2027), self.facts
        players = list(self.tokens) if as_players else range(facts["players"])
        for player in chance.choices(players, k=DIFFERENT_REQUESTS):
            path = read.path.format(
                player=f"player-{player}",
                group=facts["groups"][player * len(facts["groups"]) // facts["players"]],  # One of theirs.
                word=chance.choice(facts["words"]),
                language=chance.choice(shape.LANGUAGES),
                place=chance.choice(facts["midfield"]),
            )
            yield f"{path}\t{self.tokens[player] if as_players else facts['key']}"


def measure_screens(
    usual: ScreenSite, large: ScreenSite | None, earlier: ScreenSite | None, rounds: int, seconds: int
) -> None:
    sites = {"usual": usual, "token": usual, "large": large, "earlier": earlier}
    runs = [
        (name, case, site)
        for name, read in READS.items()
        for case, site in sites.items()
        if site and (case != "token" or read.takes_tokens)
    ]
    measured: dict[tuple[str, str], list[Measured]] = defaultdict(list)
    with ExitStack() as stack:
        servers = {site: stack.enter_context(site.serving()) for site in {usual, large, earlier} if site}
        usual.sign_in(servers[usual])
        for name, case, site in tqdm(runs * (rounds + 1), desc="A guild screen", mininterval=5):
            measured[name, case].append(
                site.load(servers[site].url, name, seconds, as_players=case == "token")
            )
        memory = max(map(megabytes, workers_of(servers[large or usual])))

    def ratio(name: str, top: str, bottom: str) -> str:
        # The first round warms up.
        ours, theirs = ([one.rate for one in measured[name, case][1:]] for case in (top, bottom))
        return f"{median_ratio(ours, theirs):.2f}" if ours and theirs else ""

    compared = {
        "Kept with a token": ("token", "usual"),
        "Kept at the large size": ("large", "usual"),
        "Times the other checkout": ("usual", "earlier"),
    }
    rows = [
        [
            read.label,
            *Measured.median_of(measured[name, "usual"][1:]).cells(),
            *(ratio(name, *cases) for cases in compared.values()),
        ]
        for name, read in READS.items()
    ]
    print_table("A guild screen", ["Read", "A second", "p50 ms", "p99 ms", *compared], rows)
    print(f"\nResident memory of the larger worker: {memory:.0f} MB")
