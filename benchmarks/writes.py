"""The writes that a game makes most often, on the data of a guild screen, with every response checked."""

import random
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import chain, count, islice
from pathlib import Path
from typing import Any, NamedTuple

from tqdm import tqdm

from benchmarks import screen_data as shape
from benchmarks.report import median_ratio, print_table
from benchmarks.screens import ScreenSite
from benchmarks.site import CONNECTIONS, Measured, run_wrk

# For each connection and second. One that runs out starts over.
REQUESTS = 200


class Post(NamedTuple):
    path: str
    body: str = "{}"


class Visit(NamedTuple):
    """A player, a group that they are in, and one that they have had nothing to do with."""

    player: int
    own_group: str
    other_group: str


class Write(NamedTuple):
    label: str
    posts: Callable[[Visit], list[Post]]
    # A text that every response holds.
    marker: str
    # "server", "acting" or "token".
    sender: str
    # The write of an earlier release to compare it with.
    earlier: str


def _add_to(counter: str) -> Callable[[Visit], list[Post]]:
    return lambda visit: [Post(f"/v1/groups/{visit.own_group}/counters", f'{{"add":{{"{counter}":1}}}}')]


def _join_and_leave(visit: Visit) -> list[Post]:
    return [Post(f"/v1/groups/{visit.other_group}/{step}") for step in ("join", "leave")]


def _say(visit: Visit) -> list[Post]:
    return [Post(f"/v1/groups/{visit.own_group}/channels/general/messages", '{"text":"Raid at nine?"}')]


WRITES = {
    "counter": Write("Add to a counter", _add_to("xp"), '"xp"', "server", "counter"),
    "unaudited": Write("Add to one that is not audited", _add_to("steps"), '"steps"', "server", "counter"),
    "join": Write("Join or leave, acting as a player", _join_and_leave, "joinedAt", "acting", "join"),
    "token-join": Write("Join or leave, with a token", _join_and_leave, "joinedAt", "token", "join"),
    "message": Write("Post a message, acting as a player", _say, "Raid", "acting", "counter"),
    "token-message": Write("Post a message, with a token", _say, "Raid", "token", "counter"),
}


class WriteSite(ScreenSite):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._visits_made: dict[int, Iterator[int]] = defaultdict(count)
        self._chance = random.Random(2027)

    def prepare(self, server: Any) -> None:
        self.sign_in(server)
        server.api(self.facts["key"]).put("/v1/counters/steps", {"audited": False}).ok()

    def write(self, url: str, name: str, seconds: int) -> Measured:
        write, folder = WRITES[name], self.deployment.folder / "writes"
        folder.mkdir(exist_ok=True)
        players = list(self.tokens if write.sender == "token" else range(self.facts["players"]))
        for number in range(CONNECTIONS):
            # No two connections share a player.
            lines = chain.from_iterable(
                self._lines(write, self._visit(players[number::CONNECTIONS])) for _ in count()
            )
            (folder / str(number)).write_text("\n".join(islice(lines, REQUESTS * seconds)))
        script = Path(__file__).with_suffix(".lua")
        return run_wrk(
            url, script, [folder, write.marker], seconds, CONNECTIONS, f"-t{CONNECTIONS}", what=name
        )

    def _visit(self, players: list[int]) -> Visit:
        player, groups = self._chance.choice(players), self.facts["groups"]
        own = player * len(groups) // self.facts["players"]
        # Past the groups that they are in, are invited to and have asked to join.
        known = 3 * shape.GROUPS_PER_PLAYER
        other = own + known + next(self._visits_made[player]) % (len(groups) - known)
        return Visit(player, groups[own], groups[other % len(groups)])

    def _lines(self, write: Write, visit: Visit) -> list[str]:
        credential = self.tokens[visit.player] if write.sender == "token" else self.facts["key"]
        acting_as = f"player-{visit.player}" if write.sender == "acting" else ""
        return [f"{post.path}\t{credential}\t{acting_as}\t{post.body}" for post in write.posts(visit)]


def measure_writes(ours: WriteSite, earlier: WriteSite | None, rounds: int, seconds: int) -> None:
    runs = [(name, ours) for name in WRITES]
    if earlier:
        runs += [(name, earlier) for name, write in WRITES.items() if write.earlier == name]
    measured: dict[tuple[str, WriteSite | None], list[Measured]] = defaultdict(list)
    with ExitStack() as stack:
        servers = {site: stack.enter_context(site.serving()) for site in (ours, earlier) if site}
        ours.prepare(servers[ours])
        for name, site in tqdm(runs * (rounds + 1), desc="Writes", mininterval=5):
            measured[name, site].append(site.write(servers[site].url, name, seconds))
        beside = {
            "This checkout" if site is ours else "The other": _checks_beside_joins(
                site, server.url, rounds, seconds
            )
            for site, server in servers.items()
        }

    rows = []
    for name, write in WRITES.items():
        now, then = (
            measured[name, ours][1:],
            measured[write.earlier, earlier][1:],
        )  # The first round warms up.
        times = f"{median_ratio([one.rate for one in now], [one.rate for one in then]):.2f}" if then else ""
        rows.append([write.label, *Measured.median_of(now).cells(), times])
    print_table("Writes", ["Write", "A second", "p50 ms", "p99 ms", "Times the other checkout"], rows)
    header = ["Server", "Checks a second", "p50 ms", "p99 ms", "Joins and leaves a second"]
    print_table("Checks beside joins", header, [[name, *cells] for name, cells in beside.items()])


def _checks_beside_joins(site: WriteSite, url: str, rounds: int, seconds: int) -> list[str]:
    checks, joins = [], []
    with ThreadPoolExecutor() as threads:
        site.load(url, "check", 1)  # Warm up.
        for _ in range(rounds):
            joining = threads.submit(site.write, url, "join", seconds)
            checks.append(site.load(url, "check", seconds))
            joins.append(joining.result())
    return [*Measured.median_of(checks).cells(), f"{Measured.median_of(joins).rate:,.0f}"]
