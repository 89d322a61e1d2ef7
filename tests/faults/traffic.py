"""Game servers and players that keep writing, reading and listening, and note what they were told."""

import http.client
import itertools
import random
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import httpx

from tests.faults.chatting import PLAYERS, Chatter
from tests.support.client import Answer, HttpApi
from tests.support.streams import Stream, listen

GROUPS = 2
WRITERS = 6
PAUSE_SECONDS = 0.1
# Where the traffic only shows whether it is served. At the other pace it takes most of two cores itself.
PROBING_PAUSE_SECONDS = 0.5


class Fact(NamedTuple):
    """A change, under the name of its audit action."""

    action: str
    target: str


@dataclass
class Call:
    method: str
    started: float
    seconds: float
    answer: Answer | None  # None if the connection failed.

    @property
    def status(self) -> int | None:
        return self.answer.status if self.answer else None


class Guild:
    """A group, the changes to it that were acknowledged, and the events that its subscriber saw."""

    def __init__(self, api: HttpApi) -> None:
        self.id: str = api.group()
        with listen(api, self.id) as stream:
            self.position: str = stream.headers["x-junjo-stream-position"]
        self.role: str = api.role(self.id)
        self.acknowledged = [Fact("role.created", self.role)]
        self.streamed: list[dict[str, Any]] = []


class Traffic:
    def __init__(self, api: HttpApi, chatter: Chatter) -> None:
        self.api, self.chatter = api, chatter
        self.pause_seconds = PAUSE_SECONDS
        self.guilds = [Guild(api) for _ in range(GROUPS)]
        self.calls: list[Call] = []
        # The game's feed, as one reader has it by long poll and another as a stream.
        self.polled: list[dict[str, Any]] = []
        self.followed: list[dict[str, Any]] = []
        self._paused, self._ended = threading.Event(), threading.Event()
        self._callers: list[threading.Thread] = []
        self._users = map("player-{}".format, itertools.count())
        for guild in self.guilds:
            threading.Thread(target=self._subscribe, args=[guild], daemon=True).start()
        for reader in self._poll_feed, self._follow_feed:
            threading.Thread(target=reader, daemon=True).start()
        for user_id in PLAYERS:
            threading.Thread(target=self._listen, args=[user_id], daemon=True).start()

    def resume(self) -> None:
        self._paused.clear()
        self._callers = [threading.Thread(target=self._write, daemon=True) for _ in range(WRITERS)]
        self._callers.append(threading.Thread(target=self._read, daemon=True))
        self._callers += [threading.Thread(target=self._talk, args=[one], daemon=True) for one in PLAYERS]
        for caller in self._callers:
            caller.start()

    def pause(self) -> None:
        """Stop calling. The subscribers and the feed's readers carry on."""
        self._paused.set()
        for caller in self._callers:
            caller.join()

    def end(self) -> None:
        self._ended.set()
        self.pause()

    def since(self, moment: float, method: str | None = None) -> list[Call]:
        """The finished calls that started at or after this moment."""
        return [call for call in self.calls if call.started >= moment and method in (None, call.method)]

    def _write(self) -> None:
        while not self._paused.wait(self.pause_seconds):
            story = random.choice([self._add_and_kick, self._invite_and_accept])
            story(random.choice(self.guilds), next(self._users))

    def _add_and_kick(self, guild: Guild, user: str) -> None:
        members = f"/v1/groups/{guild.id}/members"
        if self._call("POST", members, {"userId": user, "roleId": guild.role}):
            guild.acknowledged += [Fact("member.joined", user), Fact("role.assigned", user)]
            if random.random() < 0.5 and self._call("POST", f"{members}/{user}/kick"):
                guild.acknowledged.append(Fact("member.kicked", user))

    def _invite_and_accept(self, guild: Guild, user: str) -> None:
        if invitation := self._call("POST", f"/v1/groups/{guild.id}/invitations", {"targetUserId": user}):
            guild.acknowledged.append(Fact("member.invited", user))
            if self._call("POST", f"/v1/invitations/{invitation['code']}/accept", {"userId": user}):
                guild.acknowledged.append(Fact("member.joined", user))

    def _read(self) -> None:
        while not self._paused.wait(PAUSE_SECONDS):
            group = random.choice(self.guilds).id
            self._call("GET", f"/v1/permissions/check?userId=player-0&groupId={group}&permission=chat")

    def _talk(self, user_id: str) -> None:
        while not self._paused.wait(random.uniform(0, 4 * self.pause_seconds)):
            self.chatter.talk(user_id, self._call)

    def _listen(self, user_id: str) -> None:
        while not self._ended.wait(PAUSE_SECONDS):
            self.chatter.listen(user_id)

    def _call(
        self, method: str, path: str, body: object = None, *, client: HttpApi | None = None, **options: Any
    ) -> Any:
        """The body of a success, or None."""
        started, answer = time.monotonic(), None
        with suppress(httpx.TransportError):
            answer = (client or self.api).request(method, path, body, **options)
        self.calls.append(Call(method, started, time.monotonic() - started, answer))
        return answer.body if answer and answer.status < 300 else None

    def _subscribe(self, guild: Guild) -> None:
        while not self._ended.wait(PAUSE_SECONDS):
            with (
                suppress(OSError, http.client.HTTPException),
                listen(self.api, guild.id, guild.position) as stream,
            ):
                while stream.status == 200 and (frame := stream.next_frame()):
                    if frame.event:
                        guild.streamed.append(frame.data)
                        guild.position = frame.id

    def _poll_feed(self) -> None:
        cursor = "start"
        while not self._ended.wait(PAUSE_SECONDS):
            with suppress(httpx.TransportError):
                response = self.api.get(f"/v1/events?after={cursor}&limit=100&wait=20")
                if response.status == 200:
                    self.polled += response.body["items"]
                    cursor = response.body["nextCursor"]

    def _follow_feed(self) -> None:
        headers = {"Authorization": f"Bearer {self.api.token}", "Accept": "text/event-stream"}
        while not self._ended.wait(PAUSE_SECONDS):
            with (
                suppress(OSError, http.client.HTTPException),
                Stream(f"{self.api.url}/v1/events?after=start", headers) as stream,
            ):
                while stream.status == 200 and (frame := stream.next_frame()):
                    if frame.event:
                        self.followed.append(frame.data)
                        headers["Last-Event-ID"] = frame.id
