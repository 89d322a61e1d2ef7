"""Players who keep talking, repeat what was not acknowledged, and listen on their own streams."""

import http.client
import itertools
import random
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from tests.support.client import HttpApi
from tests.support.player_streams import follow
from tests.support.tokens import configure, player_of

PLAYERS = OFFICER, MEMBER, FRIEND = "ada", "bo", "cy"


@dataclass
class Room:
    """A channel or a conversation. Each text is different, so it names its message."""

    # Its messages, with `{user}` and `{other}` for a conversation's two players.
    path: str
    readers: tuple[str, ...]
    attempted: set[str] = field(default_factory=set)
    acknowledged: set[str] = field(default_factory=set)

    def path_for(self, user_id: str) -> str:
        return self.path.format(user=user_id, other=min(set(self.readers) - {user_id}, default=""))


class Chatter:
    """It has a game of its own, whose config no scenario changes."""

    def __init__(self, api: HttpApi) -> None:
        self.api = api
        limits = {"messagesPerTenSeconds": 10_000, "directMessages": "anyone"}
        configure(api, chat=limits, players={"requestsPerMinute": 100_000}).ok()
        channels = {"general": {}, "officers": {"read": "chat.officers"}}
        api.put("/v1/kinds/guild", {"owned": True, "clients": {}, "channels": channels}).ok()
        group = api.group(creatorUserId=OFFICER)
        for user_id in MEMBER, FRIEND:
            api.member(group, user_id)
        self.rooms = [
            Room(f"/v1/groups/{group}/channels/general/messages", PLAYERS),
            Room(f"/v1/groups/{group}/channels/officers/messages", (OFFICER,)),
            Room("/v1/users/{user}/conversations/{other}/messages", (MEMBER, FRIEND)),
        ]
        self.clients = {user_id: player_of(api, user_id, expiresIn="24h") for user_id in PLAYERS}
        self.heard: dict[str, list[dict[str, Any]]] = {user_id: [] for user_id in PLAYERS}
        self._positions: dict[str, str] = {}
        self._unanswered: dict[str, tuple[Room, str]] = {}
        self._texts = map("message-{}".format, itertools.count())

    def talk(self, user_id: str, call: Callable[..., Any]) -> None:
        """Post one message, or the last one again."""
        if user_id not in self._unanswered:
            room = random.choice([room for room in self.rooms if user_id in room.readers])
            self._unanswered[user_id] = room, next(self._texts)
        room, text = self._unanswered[user_id]
        room.attempted.add(text)
        once = {"Idempotency-Key": text}
        if call("POST", room.path_for(user_id), {"text": text}, client=self.clients[user_id], headers=once):
            room.acknowledged.add(text)
            del self._unanswered[user_id]

    def listen(self, user_id: str) -> None:
        """Until the connection ends."""
        query, position = "after=start&types=message.created", self._positions.get(user_id)
        with (
            suppress(OSError, http.client.HTTPException),
            follow(self.clients[user_id], user_id, position, query=query) as stream,
        ):
            while stream.status == 200 and (frame := stream.next_frame()):
                if frame.event:
                    self.heard[user_id].append(frame.data["message"])
                if frame.id:
                    self._positions[user_id] = frame.id
