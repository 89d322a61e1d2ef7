"""Thousands of players who each hold their stream, from one event loop."""

import asyncio
import json
import re
import subprocess
import sys
import time

GUILD_SIZE = 50
OWN_EVENTS = 50
_ID = re.compile(rb"^id: (\S+)\n", re.MULTILINE)
_CODE = re.compile(rb'"code":"([^"]*)"')
_PRESENCE = b"event: presence.changed\n"


def user_id_of(number):
    return f"player-{number}"


def load_crowd(deployment, game_id, size, other_events=0):
    """Returns the guilds' ids, and the players. The first `GUILD_SIZE` are in the first guild, and so on."""
    command = [sys.executable, "-m", "tests.faults.crowd_data", game_id, str(size), str(other_events)]
    output = subprocess.check_output(command, cwd=deployment.root, env=deployment.environment())
    made = json.loads(output)
    return made["guilds"], [Player(user_id_of(number), token) for number, token in enumerate(made["tokens"])]


class Player(asyncio.Protocol):
    """It notes what arrives and does little else, since it shares the machine with the server."""

    def __init__(self, user_id, token):
        self.user_id, self.token = user_id, token
        self.transport = self.last_id = None
        # The code of each notice, with when it arrived.
        self.notices = []
        self.presence_frames = 0

    async def connect(self, port):
        """As a client would: from where it was, and again if it is refused or told to wait."""
        loop = asyncio.get_running_loop()
        while self.transport is None:
            self._opened, self._unparsed = loop.create_future(), b""
            try:
                await loop.create_connection(lambda: self, "127.0.0.1", port)
                head = await self._opened
            except ConnectionError:
                head = b""
            if not head.startswith(b"HTTP/1.1 200"):
                assert not head or head.startswith(b"HTTP/1.1 503"), head
                self.disconnect()
                await asyncio.sleep(1)

    def disconnect(self):
        if self.transport:
            self.transport.abort()

    def connection_made(self, transport):
        resuming = f"Last-Event-ID: {self.last_id}\r\n" if self.last_id else ""
        self.transport = transport
        transport.write(
            f"GET /v1/users/{self.user_id}/events HTTP/1.1\r\nHost: localhost\r\n{resuming}"
            f"Authorization: Bearer {self.token}\r\nAccept: text/event-stream\r\n\r\n".encode()
        )

    def connection_lost(self, error):
        self.transport = None
        if not self._opened.done():
            self._opened.set_result(b"")

    def data_received(self, data):
        if not self._opened.done():
            self._opened.set_result(data)
        # No frame is split between chunks, so their headers do no harm.
        frames, _, self._unparsed = (self._unparsed + data).rpartition(b"\n\n")
        self.presence_frames += frames.count(_PRESENCE)
        self.notices += [(code.decode(), time.monotonic()) for code in _CODE.findall(frames)]
        if ids := _ID.findall(frames + b"\n"):
            self.last_id = ids[-1].decode()


async def connect_all(players, port):
    """All at once, and until each has the id to resume from."""
    await asyncio.gather(*(player.connect(port) for player in players))
    await until(lambda: all(player.last_id for player in players), "the opening frames")


async def until(condition, what, timeout=120):
    deadline = time.monotonic() + timeout
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        await asyncio.sleep(0.1)


async def until_quiet(players, seconds=3):
    """Until no change of presence has come for so long. Returns how many have come in all."""
    before = None
    while (total := sum(player.presence_frames for player in players)) != before:
        before = total
        await asyncio.sleep(seconds)
    return total
