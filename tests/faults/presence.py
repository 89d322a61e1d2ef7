"""Scenarios in which connected players lose their worker, and then the whole server."""

import asyncio
import time

import psutil

from tests.faults.checks import expect
from tests.faults.outages import whole_server_killed
from tests.faults.overload import allow_many_connections
from tests.faults.stage import Stage
from tests.support.client import HttpApi
from tests.support.crowds import GUILD_SIZE, connect_all, load_crowd, until, until_quiet

OFFLINE_WITHIN_SECONDS = 90


def players_reconnect(stage: Stage) -> str:
    return asyncio.run(_crash(stage, GUILD_SIZE, waits_for_the_lost=False))


def crowd_reconnects(stage: Stage) -> str:
    """It also waits for the players who never come back to go offline, which takes a minute."""
    allow_many_connections(16_384)
    return asyncio.run(_crash(stage, 10_000, waits_for_the_lost=True))


async def _crash(stage: Stage, size: int, *, waits_for_the_lost: bool) -> str:
    api, port = stage.server.new_game(), stage.server.port
    stage.traffic.pause()
    guilds, players = load_crowd(stage.deployment, api.game_id, size)
    stage.traffic.resume()
    lost, staying, codes = players[:5], players[5:], []

    def notify(code: str) -> None:
        codes.append(code)
        for guild in guilds:
            api.post(f"/v1/groups/{guild}/notices", {"code": code}).ok()

    try:
        await connect_all(players, port)
        await until(lambda: _online(api, guilds[-1]) == GUILD_SIZE, "the players to be online")
        settled = await until_quiet(staying, seconds=3 if waits_for_the_lost else 1.5)

        max(stage.workers, key=psutil.Process.num_fds).kill()
        await asyncio.to_thread(stage.await_recovery)
        await asyncio.to_thread(notify, "without a worker")
        await connect_all(players, port)
        await until(lambda: all(player.notices for player in players), "the first notice")

        killed_at = time.monotonic()
        await asyncio.to_thread(whole_server_killed, stage)
        await asyncio.to_thread(notify, "without a server")
        start = time.monotonic()
        await connect_all(staying, port)
        remark = f"{len(staying):,} reconnected in {time.monotonic() - start:.1f} s"
        await asyncio.to_thread(notify, "back")
        await until(lambda: all(len(player.notices) >= len(codes) for player in staying), "the notices")
        wrong = [player.user_id for player in staying if [code for code, _ in player.notices] != codes]
        expect(not wrong, f"{wrong[:5]} missed or repeated an event")

        told_of_the_lost = 0
        if waits_for_the_lost:
            remark += await _until_offline(api, guilds[0], len(lost), killed_at)
            told_of_the_lost = len(lost) * (GUILD_SIZE - len(lost))
        changes = await until_quiet(staying, seconds=5 if waits_for_the_lost else 1) - settled
        expect(
            changes == told_of_the_lost, f"{remark}; {changes} changes of presence, not {told_of_the_lost}"
        )
        return remark
    finally:
        for player in players:
            player.disconnect()
        await asyncio.sleep(0)


async def _until_offline(api: HttpApi, guild: str, count: int, killed_at: float) -> str:
    await until(lambda: _online(api, guild) <= GUILD_SIZE - count, "the lost players to go offline")
    seconds = time.monotonic() - killed_at
    expect(seconds < OFFLINE_WITHIN_SECONDS, f"lost players were online for {seconds:.0f} s")
    expect(_online(api, guild) == GUILD_SIZE - count, "the wrong players are online")
    return f"; the others were offline after {seconds:.0f} s"


def _online(api: HttpApi, guild: str) -> int:
    return len(api.get(f"/v1/groups/{guild}/members?online=true&limit=100").ok()["items"])
