import argparse
import asyncio
import os
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from statistics import quantiles
from typing import Any

import psutil
import uvloop

from benchmarks.game.players import Sample, World
from benchmarks.report import print_table
from benchmarks.site import cpu_seconds, megabytes, workers_of
from tests.faults.overload import allow_many_connections
from tests.support.environment import POSTGRESQL_URL
from tests.support.nginx import nginx
from tests.support.servers import Deployment

STEPS = [1_200, 2_400, 3_600, 4_800, 6_000, 7_200, 8_400, 10_200, 12_000, 15_000]
TARGET_MILLISECONDS = 100
# So that the arrivals' presence and seals are behind us.
SETTLING_SECONDS = 5
HEADER = [
    *("Players", "Until, s", "Requests a second", "p50", "p99", "Deliveries a second", "Their p99", "Failed"),
    *("Workers' MB", "CPU %: server", "players", "other"),
]
SETTINGS = {"RATE_LIMIT_PER_MINUTE": 100_000_000, "JUNJO_SECRET_KEY": "shared by the nodes " * 3}
POLICY = {
    "owned": True,
    "clients": {"create": True},
    "maxGroupsPerPlayer": 1,
    "channels": {"general": {}},
    "roles": [
        {"name": "Leader", "priority": 9, "founder": True},
        {"name": "Member", "priority": 1, "default": True},
    ],
}
CONFIG = {
    "signIn": {"guests": {"guests": True}},
    # They all come from one address.
    "players": {"signInsPerMinute": 1_000_000, "newGuestsPerHour": 1_000_000},
}
PROXY = """
    upstream junjo {{ {servers} keepalive 64; }}
    server {{
        listen 127.0.0.1:PORT backlog=4096;
        location / {{ proxy_pass http://junjo; proxy_http_version 1.1; proxy_set_header Connection ""; }}
    }}
"""


class Run:
    """Two workers in all: on one server, or one on each of two servers behind nginx."""

    def __init__(self, deployment: Deployment, stack: ExitStack, *, nodes: int) -> None:
        self.deployment, self.workers = deployment, 2 // nodes
        self.servers = [self._serve() for _ in range(nodes)]
        first, port = self.servers[0], self.servers[0].port
        game = first.new_game()
        first.admin.patch(f"/v1/admin/games/{game.game_id}/config", {"config": CONFIG}).ok()
        game.put("/v1/kinds/guild", POLICY).ok()
        game.put("/v1/counters/donated", {"resets": "week", "visibleTo": "everyone"}).ok()
        if nodes > 1:
            servers = "".join(f"server 127.0.0.1:{server.port};" for server in self.servers)
            port = stack.enter_context(nginx(deployment.folder, PROXY.format(servers=servers), 19_000))
        self.world = World(port, game.game_id, game.token)

    def _serve(self, port: int = 0) -> Any:
        return self.deployment.serve(WEB_CONCURRENCY=self.workers, PORT=port, **SETTINGS)

    def restart_one(self) -> None:
        self.servers[0].stop()
        self.servers[0] = self._serve(self.servers[0].port)

    async def measure(self, players: int, seconds: int, parts: int, *, restarts: bool) -> bool:
        """Print a row for each part of the time. Returns whether the game was carried."""
        world, rows, is_carried = self.world, [], True
        await world.grow_to(players)
        await world.play(SETTLING_SECONDS)
        playing = asyncio.create_task(world.play(seconds))
        for part in range(1, parts + 1):
            world.sample, before = Sample(), self._cpu_seconds()
            restarting = [asyncio.to_thread(self.restart_one)] if restarts and part == parts // 2 + 1 else []
            started = time.monotonic()
            await asyncio.gather(playing if part == parts else asyncio.sleep(seconds / parts), *restarting)
            sample, took = world.sample, time.monotonic() - started
            shares = [
                max(0, now - was) / took * 100 for now, was in zip(self._cpu_seconds(), before, strict=True)
            ]
            (p50, p99), (_, delivery) = _percentiles(sample.requests), _percentiles(sample.deliveries)
            memory = sum(megabytes(worker) for server in self.servers for worker in workers_of(server))
            figures = [len(world.players), part * seconds / parts, len(sample.requests) / took, p50, p99]
            figures += [len(sample.deliveries) / took, delivery, sample.failures.total(), memory, *shares]
            rows.append([f"{figure:,.0f}" for figure in figures])
            is_carried &= max(p99, delivery) < TARGET_MILLISECONDS and not sample.failures
        out_of_step = await world.players_out_of_step()
        print_table(f"{len(world.players):,} players for {seconds} s", HEADER, rows)
        print(f"\nPlayers who missed a message, or heard one twice: {out_of_step}", flush=True)
        if out_of_step:
            sys.exit(1)
        return is_carried

    def _cpu_seconds(self) -> list[float]:
        """Of the servers, of this process, and of all else, which is mostly PostgreSQL and nginx."""
        workers = [worker for server in self.servers for worker in workers_of(server)]
        server, own = cpu_seconds(*workers), time.process_time()
        machine = psutil.cpu_times()
        return [server, own, sum(machine) - machine.idle - machine.iowait - server - own]


def _percentiles(values: Sequence[float]) -> tuple[float, float]:
    cuts = quantiles(values, n=100)
    return cuts[49], cuts[98]


async def play(run: Run, options: argparse.Namespace) -> None:
    if options.minutes:
        parts = max(4, options.minutes // 2)
        await run.measure(options.players, options.minutes * 60, parts, restarts=options.two_servers)
        return
    for players in (step for step in STEPS if step >= options.players):
        if not await run.measure(players, options.seconds, 1, restarts=False):
            break


def main() -> None:
    parser = argparse.ArgumentParser(
        "scripts/simulate", description="Play a whole game against real servers."
    )
    parser.add_argument("--postgres", action="store_true", help="on TEST_DATABASE_URL, or a throwaway server")
    parser.add_argument("--players", type=int, default=STEPS[0], help="how many to begin with")
    parser.add_argument("--seconds", type=int, default=20, help="of each step, until one is too many")
    parser.add_argument("--minutes", type=int, help="take no steps, and play for this long")
    parser.add_argument("--two-servers", action="store_true", help="behind nginx; one is restarted midway")
    options = parser.parse_args()
    if options.two_servers and not (options.postgres and options.minutes):
        parser.error("--two-servers needs --postgres and --minutes")
    allow_many_connections(20_000)
    print(f"## {'PostgreSQL' if options.postgres else 'SQLite'}: {os.cpu_count()} cores")
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="junjo-game-")))
        deployment = stack.enter_context(Deployment(folder, POSTGRESQL_URL if options.postgres else ""))
        uvloop.run(play(Run(deployment, stack, nodes=2 if options.two_servers else 1), options))


main()
