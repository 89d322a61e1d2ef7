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
DIFFERENT_REQUESTS = 5_000


class Read(NamedTuple):
    label: str
    path: str
    # A text that each item of the response holds once, and how many there must be.
    marker: str
    items: int


_USER, _GROUP, _EACH = "/v1/users/{player}", "/v1/groups/{group}", shape.GROUPS_PER_PLAYER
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
    "friends": Read("20 friends", f"{_USER}/friends", "since", shape.FRIENDS),
    "ranking": Read("Top 50 of a ranking", "/v1/rankings/xp?limit=50", "memberCount", 50),
    "deep-ranking": Read(
        "50 from its midfield", "/v1/rankings/xp?limit=50&cursor={place}", "memberCount", 50
    ),
    "group": Read("One group", _GROUP, "memberCount", 1),
    "audit": Read("50 audit entries", f"{_GROUP}/audit?limit=50", "targetId", 50),
    "feed": Read("50 of the game's events", "/v1/events?after=start&limit=50", "junjoUserId", 50),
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

    @contextmanager
    def serving(self) -> Iterator[Any]:
        """`junjo serve` with its defaults. The rate limit is on, but too high to be reached."""
        server = self.deployment.serve(WEB_CONCURRENCY=WORKERS, RATE_LIMIT_PER_MINUTE=100_000_000)
        try:
            yield server
        finally:
            server.stop()

    def load(self, url: str, name: str, seconds: int, connections: int = CONNECTIONS) -> Measured:
        read, requests = READS[name], self.deployment.folder / f"{name}.txt"
        if not requests.exists():
            requests.write_text("\n".join(self._requests(read)))
        script = Path(__file__).with_suffix(".lua")
        return run_wrk(url, script, [requests, read.marker, read.items], seconds, connections, what=name)

    def _requests(self, read: Read) -> Iterator[str]:
        chance, facts = random.Random(2027), self.facts
        for _ in range(DIFFERENT_REQUESTS):
            player = chance.randrange(facts["players"])
            path = read.path.format(
                player=f"player-{player}",
                group=facts["groups"][player * len(facts["groups"]) // facts["players"]],  # One of theirs.
                word=chance.choice(facts["words"]),
                place=chance.choice(facts["midfield"]),
            )
            yield f"{path}\t{facts['key']}"


def measure_screens(
    usual: ScreenSite, large: ScreenSite | None, earlier: ScreenSite | None, rounds: int, seconds: int
) -> None:
    sites = [site for site in (usual, large, earlier) if site]
    measured: dict[tuple[ScreenSite, str], list[Measured]] = defaultdict(list)
    with ExitStack() as stack:
        servers = {site: stack.enter_context(site.serving()) for site in sites}
        runs = [(site, name) for name in READS for site in sites]
        for site, name in tqdm(runs * (rounds + 1), desc="A guild screen", mininterval=5):
            measured[site, name].append(site.load(servers[site].url, name, seconds))
        memory = max(map(megabytes, workers_of(servers[large or usual])))

    def rates(site: ScreenSite, name: str) -> list[float]:
        return [one.rate for one in measured[site, name][1:]]  # The first round warms up.

    rows = [
        [
            read.label,
            *Measured.median_of(measured[usual, name][1:]).cells(),
            f"{median_ratio(rates(large, name), rates(usual, name)):.2f}" if large else "",
            f"{median_ratio(rates(usual, name), rates(earlier, name)):.2f}" if earlier else "",
        ]
        for name, read in READS.items()
    ]
    header = ["Read", "A second", "p50 ms", "p99 ms", "Kept at the large size", "Times the earlier commit"]
    print_table("A guild screen", header, rows)
    print(f"\nResident memory of the larger worker: {memory:.0f} MB")
