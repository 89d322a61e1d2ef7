"""What each player does, and what is noted of it."""

import asyncio
import random
import re
import time
from array import array
from collections import Counter
from collections.abc import Callable, Coroutine
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import orjson

from benchmarks.game.connections import Pool, Stream

GUILD_SIZE = 30
MAX_ATTEMPTS = 30
# A message's text says which span it was posted in, its number, and when.
_MESSAGE = re.compile(rb'"text":"(\d+) (\d+) ([\d.]+) ')
_WORDS = "Raid at eight, bring potions and your best boots"


@dataclass
class Sample:
    """In milliseconds: requests, and from posting a message until each listener had it."""

    requests: "array[float]" = field(default_factory=lambda: array("f"))
    deliveries: "array[float]" = field(default_factory=lambda: array("f"))
    # Attempts that got no response or an error, by status.
    failures: Counter[int] = field(default_factory=Counter)


@dataclass
class Guild:
    id: str
    leader: "Player"
    # The count and the sum of the numbers of this span's messages.
    posted: tuple[int, int] = (0, 0)


class Refused(Exception):
    pass


class World:
    def __init__(self, port: int, game_id: str, key: str) -> None:
        self.pool, self.game_id, self.key = Pool(port), game_id, key
        self.players: list[Player] = []
        self.guilds: list[Guild] = []
        self.sample, self.span, self.numbers = Sample(), 0, count(1)
        self.chance = random.Random(2027)
        self.tasks: set[asyncio.Task[None]] = set()

    async def call(self, method: str, path: str, bearer: str | None, body: object = None) -> Any:
        """As the JavaScript client does it: a write has a key, and what fails for now is sent again."""
        content = b"" if body is None else orjson.dumps(body)
        head = f"{method} /v1{path} HTTP/1.1\r\nHost: localhost\r\n"
        head += f"Authorization: Bearer {bearer}\r\n" if bearer else ""
        if method != "GET":
            head += f"Idempotency-Key: {next(self.numbers)}\r\nContent-Length: {len(content)}\r\n"
        started = time.monotonic()
        for _ in range(MAX_ATTEMPTS):
            status, response = await self.pool.send(f"{head}\r\n".encode() + content)
            if 200 <= status < 300:
                self.sample.requests.append((time.monotonic() - started) * 1000)
                return orjson.loads(response) if method != "GET" and response else None
            self.sample.failures[status] += 1
            if 400 <= status < 500:
                break
            await asyncio.sleep(0.5)
        raise Refused(f"{method} {path}: {status} {response[:200]!r}")

    async def grow_to(self, size: int) -> None:
        """New players arrive a guild at a time, eight guilds at once."""
        firsts = iter(range(len(self.players), size, GUILD_SIZE))

        async def add_guilds() -> None:
            for first in firsts:
                leader, *others = players = [Player(self, first + n) for n in range(GUILD_SIZE)]
                await leader.arrive(None)
                for player in others:
                    await player.arrive(leader.guild)
                self.players += players

        await asyncio.gather(*(add_guilds() for _ in range(8)))
        while not all(player.cursor for player in self.players):
            await asyncio.sleep(0.2)

    async def play(self, seconds: float) -> None:
        """Players act at random moments, whether or not the server is keeping up. It ends once all have."""
        self.span += 1
        for guild in self.guilds:
            guild.posted = 0, 0
        for player in self.players:
            player.heard, player.has_moved = (0, 0), False
        deeds, weights = list(MIX), [1 / every for every in MIX.values()]
        acting, moment, end = set(), time.monotonic(), time.monotonic() + seconds
        while (moment := moment + self.chance.expovariate(sum(weights) * len(self.players))) < end:
            await asyncio.sleep(moment - time.monotonic())
            (deed,), player = self.chance.choices(deeds, weights), self.chance.choice(self.players)
            acting.add(task := asyncio.create_task(player.do(deed)))
            task.add_done_callback(acting.discard)
        await asyncio.gather(*acting)

    async def players_out_of_step(self) -> int:
        """Of those who stayed in their guild for the span, how many missed a message or heard one twice."""
        for _ in range(100):
            stayed = (player for player in self.players if not player.has_moved)
            if not (wrong := sum(player.heard != player.guild.posted for player in stayed)):
                break
            await asyncio.sleep(0.2)
        return wrong


class Player:
    guild: Guild

    def __init__(self, world: World, number: int) -> None:
        self.world, self.number = world, number
        self.user_id = self.token = ""
        self.cursor: bytes | None = None
        self.stream: Stream | None = None
        self.heard = 0, 0
        self.has_moved = self.is_busy = False

    async def arrive(self, guild: Guild | None) -> None:
        await self.sign_in()
        await self._call("PATCH", f"/users/{self.user_id}/profile", {"displayName": f"Player {self.number}"})
        if guild is None:
            fields = {"name": f"Guild {self.number}", "visibility": "public", "acceptsRequests": True}
            guild = Guild((await self._call("POST", "/groups", {"kind": "guild", **fields}))["id"], self)
            self.world.guilds.append(guild)
        else:
            await self._call("POST", f"/groups/{guild.id}/join")
        self.guild = guild
        self.world.tasks.add(asyncio.create_task(self._follow()))

    async def do(self, deed: "Deed") -> None:
        if not self.is_busy:
            self.is_busy = True
            with suppress(Refused):  # It has been counted.
                await deed(self)
            self.is_busy = False

    async def sign_in(self) -> None:
        """For one who is playing already, it is a new session, with a new stream."""
        secret = {"guestSecret": f"{self.number:040}"}
        issued = await self.world.call("POST", f"/games/{self.world.game_id}/sign-in", None, secret)
        self.user_id, self.token = issued["userId"], issued["token"]
        if self.stream:
            self.stream.transport.close()

    async def open_guild_screen(self) -> None:
        await self._call("GET", f"/users/{self.user_id}/groups")
        await self._call("GET", f"/groups/{self.guild.id}/members?include=profile")
        await self._call("GET", f"/groups/{self.guild.id}/channels/general/messages?limit=20")
        await self._call("GET", "/rankings/donated?limit=10")

    async def chat(self) -> None:
        guild, number = self.guild, next(self.world.numbers)
        text = f"{self.world.span} {number} {time.monotonic():.4f} {_WORDS}"
        await self._call("POST", f"/groups/{guild.id}/channels/general/messages", {"text": text})
        guild.posted = guild.posted[0] + 1, guild.posted[1] + number

    async def donate(self) -> None:
        """By the game's key, since no token changes a counter."""
        step = {"groupId": self.guild.id, "add": {"donated": 10}}
        steps = [step | {"userId": self.user_id}, step]
        await self.world.call("POST", "/transactions", self.world.key, {"steps": steps})

    async def be_kicked_and_apply(self) -> None:
        old, new = self.guild, self.world.chance.choice(self.world.guilds)
        if old.leader is not self:
            self.has_moved = True
            await old.leader._call("POST", f"/groups/{old.id}/members/{self.user_id}/kick")
            await self._call("GET", "/groups?kind=guild&limit=10&sort=-memberCount")
            request = await self._call("POST", f"/groups/{new.id}/join-requests", {})
            await new.leader._call("POST", f"/groups/{new.id}/join-requests/{request['id']}/approve")
            self.guild = new

    async def _call(self, method: str, path: str, body: object = None) -> Any:
        return await self.world.call(method, path, self.token, body)

    async def _follow(self) -> None:
        while True:
            head = f"GET /v1/users/{self.user_id}/events HTTP/1.0\r\nHost: localhost\r\n"
            head += f"Authorization: Bearer {self.token}\r\nAccept: text/event-stream\r\n"
            resuming = b"Last-Event-ID: %s\r\n" % self.cursor if self.cursor else b""
            stream = Stream(head.encode() + resuming + b"\r\n", self._hear)
            with suppress(ConnectionError):
                await stream.connect(self.world.pool.port)
                self.stream = stream
                await stream.ended.wait()
            if not stream.is_open:
                self.world.sample.failures[0] += 1
            self.stream = None
            await asyncio.sleep(0.25 + random.random() / 4)

    def _hear(self, frames: bytes, cursor: bytes | None) -> None:
        self.cursor = cursor or self.cursor
        for span, number, posted_at in _MESSAGE.findall(frames):
            if int(span) == self.world.span:
                self.heard = self.heard[0] + 1, self.heard[1] + int(number)
                self.world.sample.deliveries.append((time.monotonic() - float(posted_at)) * 1000)


Deed = Callable[[Player], Coroutine[Any, Any, None]]
# The seconds between two of each, for one player, on average.
MIX: dict[Deed, int] = {
    Player.open_guild_screen: 120,
    Player.chat: 120,
    Player.donate: 600,
    Player.sign_in: 1800,
    Player.be_kicked_and_apply: 3600,
}
