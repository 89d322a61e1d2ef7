"""What connected players cost, how soon an event reaches them, and what their names and replays cost."""

import asyncio
import random
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median, quantiles
from typing import Any, NamedTuple

import psutil

from benchmarks.report import median_ratio, print_table, verdict
from benchmarks.site import CONNECTIONS, Measured, cpu_seconds, megabytes, run_wrk, workers_of
from tests.faults.overload import allow_many_connections
from tests.support.crowds import GUILD_SIZE, OWN_EVENTS, Player, connect_all, load_crowd, until, until_quiet
from tests.support.servers import Deployment

PLAYERS = 10_000
FEW_PLAYERS = 1_000
OTHER_EVENTS = 1_000_000
# One whole round of heartbeats.
IDLE_SECONDS = 30
WRITES = 500
WRITES_PER_SECOND = 50
TARGET_KILOBYTES = 35
TARGET_PERCENT = 5
TARGET_MILLISECONDS = 50
TARGET_WITH_PROFILES = 0.7


class CrowdSite:
    def __init__(self, deployment: Deployment, size: int = PLAYERS, other_events: int = 0) -> None:
        self.deployment, self.statements = deployment, deployment.folder / "statements"
        with self.serving() as server:
            game = server.new_game()
            unlimited = {"config": {"players": {"requestsPerMinute": 1_000_000}}}
            server.admin.patch(f"/v1/admin/games/{game.game_id}/config", unlimited).ok()
        self.key = game.token
        self.guilds, self.players = load_crowd(deployment, game.game_id, size, other_events)

    @contextmanager
    def serving(self, **settings: object) -> Iterator[Any]:
        """One worker. The rate limit is on, but too high to be reached."""
        server = self.deployment.serve(WEB_CONCURRENCY=1, RATE_LIMIT_PER_MINUTE=100_000_000, **settings)
        try:
            yield server
        finally:
            server.stop()


class _Read(NamedTuple):
    """The requests take turns. Each response must hold the marker so many times."""

    site: CrowdSite
    requests: list[tuple[str, str]]
    marker: str
    items: int

    def rate(self, url: str, seconds: int) -> Measured:
        listed, script = self.site.deployment.folder / "requests.txt", Path(__file__).with_name("screens.lua")
        listed.write_text("\n".join(f"{path}\t{credential}" for path, credential in self.requests))
        return run_wrk(url, script, [listed, self.marker, self.items], seconds, CONNECTIONS, what=self.marker)


def measure_players(site: CrowdSite, busy: CrowdSite | None, rounds: int, seconds: int) -> None:
    """`busy` is a game that has `OTHER_EVENTS` too."""
    allow_many_connections(2 * PLAYERS)
    counting = {"DJANGO_SETTINGS_MODULE": "benchmarks.baselines.counting_settings"}
    with site.serving(**counting, STATEMENTS_FILE=site.statements) as server:
        asyncio.run(_measure_streams(site, server))
    _measure_reads(site, busy, rounds, seconds)


async def _measure_streams(site: CrowdSite, server: Any) -> None:
    (worker,), players = workers_of(server), site.players
    await _arrive(players[:GUILD_SIZE], server.port)
    before = megabytes(worker)
    await _arrive(players[:FEW_PLAYERS], server.port)
    _, few_statements = await _idle(site, worker)
    await _arrive(players, server.port)
    percent, statements = await _idle(site, worker)
    p50, p99 = await _delays(site, server.api(site.key))
    kilobytes = (megabytes(worker) - before) * 1000 / (len(players) - GUILD_SIZE)
    rows = [
        ["Memory for each player", f"{kilobytes:.1f} KB", verdict(kilobytes < TARGET_KILOBYTES)],
        ["Idle: share of a core", f"{percent:.1f}%", verdict(percent < TARGET_PERCENT)],
        [f"Idle: statements a second, with {FEW_PLAYERS:,}", f"{few_statements:.0f}", ""],
        ["Idle: statements a second", f"{statements:.0f}", verdict(statements < few_statements * 1.2)],
        ["Request to frame, p50", f"{p50:.0f} ms", ""],
        ["Request to frame, p99", f"{p99:.0f} ms", verdict(p99 < TARGET_MILLISECONDS)],
    ]
    title = f"{len(players):,} connected players in guilds of {GUILD_SIZE}, on one worker"
    print_table(title, ["Measure", "Value", ""], rows)
    for player in players:
        player.disconnect()


async def _arrive(players: list[Player], port: int) -> None:
    for start in range(0, len(players), 100):
        await connect_all(players[start : start + 100], port)
    await until_quiet(players)


async def _idle(site: CrowdSite, worker: psutil.Process) -> tuple[float, float]:
    """The percentage of a core, and the statements a second."""
    cpu, statements = cpu_seconds(worker), site.statements.stat().st_size
    await asyncio.sleep(IDLE_SECONDS)
    cpu, statements = cpu_seconds(worker) - cpu, site.statements.stat().st_size - statements
    return cpu / IDLE_SECONDS * 100, statements / IDLE_SECONDS


async def _delays(site: CrowdSite, api: Any) -> tuple[float, float]:
    sent = {}
    for number, guild in enumerate(random.Random(1).choices(site.guilds, k=WRITES)):
        sent[str(number)] = time.monotonic()
        await asyncio.to_thread(api.post, f"/v1/groups/{guild}/notices", {"code": str(number)})
        await asyncio.sleep(1 / WRITES_PER_SECOND)
    await until(lambda: sum(len(one.notices) for one in site.players) >= WRITES * GUILD_SIZE, "the notices")
    delays = [(at - sent[code]) * 1000 for player in site.players for code, at in player.notices]
    if len(delays) != WRITES * GUILD_SIZE:
        sys.exit("a player's stream repeated an event")
    percentiles = quantiles(delays, n=100)
    return percentiles[49], percentiles[98]


def _measure_reads(site: CrowdSite, busy: CrowdSite | None, rounds: int, seconds: int) -> None:
    pairs = {
        f"{GUILD_SIZE} members, {who}; then with include=profile": (
            _members(site, by_token, "", "joinedAt"),
            _members(site, by_token, "&include=profile", "displayName"),
        )
        for who, by_token in (("by key", False), ("by token", True))
    }
    other = busy or site
    replays = f"A replay of {OWN_EVENTS} events; then among {OTHER_EVENTS if busy else 0:,} others"
    pairs[replays] = _replay(site), _replay(other)
    rows = []
    with site.serving() as server, other.serving() as other_server:
        urls = {other: other_server.url, site: server.url}
        for label, pair in pairs.items():
            # The first round warms up.
            runs = [[read.rate(urls[read.site], seconds).rate for read in pair] for _ in range(rounds + 1)]
            first, second = zip(*runs[1:], strict=True)
            kept = median_ratio(second, first)
            met = verdict(kept >= (0.9 if label == replays else TARGET_WITH_PROFILES))
            rows.append([label, f"{median(first):,.0f}", f"{median(second):,.0f}", f"{kept:.2f}", met])
    print_table("Names and replays, on one worker", ["Read", "A second", "Then", "Kept", ""], rows)


def _members(site: CrowdSite, by_token: bool, query: str, marker: str) -> _Read:
    requests = [
        (f"/v1/groups/{guild}/members?status=active{query}", player.token if by_token else site.key)
        for guild, player in zip(site.guilds, site.players[::GUILD_SIZE], strict=True)
    ]
    return _Read(site, requests, marker, GUILD_SIZE)


def _replay(site: CrowdSite) -> _Read:
    path = f"/v1/users/{{}}/events?after=start&limit={OWN_EVENTS}"
    requests = [(path.format(player.user_id), player.token) for player in site.players[:GUILD_SIZE]]
    return _Read(site, requests, '"earlier"', OWN_EVENTS)
