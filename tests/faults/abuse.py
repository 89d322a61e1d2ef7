"""One player who has read the source, flat out at every limit, while the others must be served."""

import json
import secrets
import sqlite3
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psycopg

from tests.faults.checks import expect, expect_served
from tests.faults.overload import MEGABYTE, memory_watched
from tests.faults.stage import Stage
from tests.support.client import HttpApi
from tests.support.sockets import RawClient
from tests.support.tokens import GUESTS, configure, open_kind, sign_in, signed_in

FLOOD_SECONDS = 4
# The default limits, and the growth that docs/reliability.md states.
REQUESTS_A_SECOND, BURST, NEW_GUESTS, WRITES_A_DAY = 5, 60, 20, 2000
MAX_DAILY_MEGABYTES = 400
# Enough of a day's writes to measure. They are all alike, so the rest is multiplication.
WRITES_MEASURED = 60
NOTE_LENGTH = 5000


def abusive_player(stage: Stage) -> str:
    with stage.served_with(RATE_LIMIT_PER_MINUTE=600_000, RATE_LIMIT_BURST=100_000):
        game = stage.server.new_game()
        configure(game, signIn=GUESTS).ok()
        open_kind(game, owned=True)
        abuser, neighbour = (signed_in(game, guestSecret=secrets.token_hex(16)) for _ in range(2))
        guild = abuser.group()
        start = time.monotonic()
        with memory_watched(stage):
            refused, slowest = _flood(game, abuser, neighbour, guild)
        expect_served(stage.traffic.since(start))
        growth = _growth_of_a_day(stage, game)
    expect(growth < MAX_DAILY_MEGABYTES * MEGABYTE, f"a day's writes add {growth / MEGABYTE:.0f} MB")
    return (
        f"{refused} requests refused, another player's slowest took {slowest * 1000:.0f} ms;"
        f" a day's writes add {growth / MEGABYTE:.0f} MB"
    )


def _flood(game: HttpApi, abuser: HttpApi, neighbour: HttpApi, guild: str) -> tuple[int, float]:
    """Reads, writes and new guests on 16 connections, from the address that the neighbour has too."""
    start, done = time.monotonic(), threading.Event()

    def hammer(method: str) -> Counter[int]:
        statuses: Counter[int] = Counter()
        with RawClient(abuser) as client:
            while not done.is_set():
                body = b'{"name": "%s"}' % secrets.token_hex(8).encode() if method == "PATCH" else b""
                client.send(client.request(method, f"/v1/groups/{guild}", body))
                statuses[client.answer().status] += 1
        return statuses

    def make_guests() -> Counter[int]:
        statuses: Counter[int] = Counter()
        while not done.is_set() or statuses.total() < NEW_GUESTS:
            statuses[sign_in(game, guestSecret=secrets.token_hex(16)).status] += 1
        return statuses

    waits = []
    with ThreadPoolExecutor(16) as threads:
        hammering = [threads.submit(hammer, method) for method in ["GET", "PATCH"] * 7]
        signing_in = [threads.submit(make_guests) for _ in range(2)]
        try:
            while (asked := time.monotonic()) < start + FLOOD_SECONDS:
                neighbour.get(f"/v1/groups/{guild}").ok()
                waits.append(time.monotonic() - asked)
                done.wait(0.2)
        finally:
            done.set()
        seconds = time.monotonic() - start
    requests, guests = (sum((one.result() for one in some), Counter()) for some in (hammering, signing_in))
    # The workers' buckets take no lock, so a race may let a few more through.
    most = 1.1 * (BURST + REQUESTS_A_SECOND * seconds)
    expect(set(requests) == {200, 429} and requests[200] <= most, f"the player got {dict(requests)}")
    # 200 refusals are prompt, and after those each connection gets about one a second.
    expect(requests[429] < 300 + 25 * seconds, f"the flood was not slowed: {requests[429]} were refused")
    expect(set(guests) == {201, 429} and guests[201] <= NEW_GUESTS, f"new guests got {dict(guests)}")
    return requests[429] + guests[429], max(waits)


def _growth_of_a_day(stage: Stage, game: HttpApi) -> float:
    """In bytes, for the largest write that a token can repeat, each remembered under a new key."""
    limits = {"requestsPerMinute": 1_000_000, "writesPerDay": WRITES_MEASURED, "newGuestsPerHour": 100}
    configure(game, players=limits | {"signInsPerMinute": 1000}).ok()
    player = signed_in(game, guestSecret=secrets.token_hex(16))
    game.member(guild := player.group(), "accomplice")
    member = f"/v1/groups/{guild}/members/accomplice"

    def write() -> int:
        notes = {name: _incompressible(NOTE_LENGTH) for name in ("notesPublic", "notesPrivate")}
        body = json.dumps(notes, ensure_ascii=False).encode()
        return player.patch(member, raw=body, headers={"idempotency-key": secrets.token_hex(8)}).status

    stage.traffic.pause()
    try:
        before = _database_bytes(stage)
        statuses = Counter(write() for _ in range(WRITES_MEASURED + 20))
        grown = _database_bytes(stage) - before
    finally:
        stage.traffic.resume()
    # Founding the group was the day's first write.
    expect(statuses == {200: WRITES_MEASURED - 1, 429: 21}, f"the writes got {dict(statuses)}")
    return grown / statuses[200] * WRITES_A_DAY


def _incompressible(length: int) -> str:
    """Three bytes a character, the most that a limit on length allows."""
    return "".join(chr(0x4E00 + secrets.randbelow(20_000)) for _ in range(length))


def _database_bytes(stage: Stage) -> int:
    if stage.postgresql is None:
        with closing(sqlite3.connect(stage.deployment.data_dir / "junjo.sqlite3")) as database:
            used = "SELECT (page_count - freelist_count) * page_size"
            pragmas = "FROM pragma_page_count, pragma_freelist_count, pragma_page_size"
            return database.execute(f"{used} {pragmas}").fetchone()[0]
    with psycopg.connect(stage.deployment.database_url) as database:
        return database.execute("SELECT pg_database_size(current_database())").fetchone()[0]
