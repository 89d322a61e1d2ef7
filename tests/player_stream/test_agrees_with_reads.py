"""Through random play, what a player read at the start plus their events is what they read at the end."""

import random
from collections import Counter

import pytest

from events.player_rules import PLAYER_RULES
from events.types import EventType
from tests.player_stream.mirror import Mirror, hidden_in
from tests.support.player_streams import Reader, follow, stored
from tests.support.tokens import configure, open_kind

pytestmark = pytest.mark.thorough

PLAYERS = ["ada", "bo", "cy", "di", "ed"]
RIGHTS = [f"junjo.{right}" for right in ("invite", "kick", "ban", "assign")]
CHANNELS = {"general": {}, "officers": {"read": "junjo.kick"}}


class Play:
    """Random writes by the server. Many are refused, which does no harm."""

    def __init__(self, api, rng):
        self.api, self.rng = api, rng
        open_kind(api, owned=True, channels=CHANNELS)
        configure(api, chat={"directMessages": "anyone", "messagesPerTenSeconds": 1000}).ok()
        self.message_ids = []
        self.groups = [
            api.group(visibility=visibility, acceptsRequests=True) for visibility in ("public", "secret")
        ]
        self.secret = self.groups[1]
        # An invitation's target is not told of a deletion, so this one has none.
        self.mortal = api.group()
        self.groups.append(self.mortal)
        self.roles = {group: [api.role(group, "Officer", *rng.sample(RIGHTS, 2))] for group in self.groups}
        for group in self.groups:
            for user_id in rng.sample(PLAYERS, 4):
                api.member(group, user_id)

    def step(self):
        api, rng = self.api, self.rng
        group, other_group = rng.sample(self.groups, 2)
        user_id, other = rng.sample(PLAYERS, 2)
        path, own, text = f"/v1/groups/{group}", f"/v1/users/{user_id}", f"text {rng.random()}"
        member, role, right = f"{path}/members/{user_id}", rng.choice(self.roles[group]), rng.choice(RIGHTS)

        def with_one(target, act, key="items"):
            if found := api.get(target).body.get(key):
                act(rng.choice(found))

        def new_role():
            if (made := api.post(f"{path}/roles", {"name": text, "priority": 1})).status == 201:
                self.roles[group].append(made.body["id"])

        def say(author, where):
            if (said := author.post(f"{where}/messages", {"text": text})).status == 201:
                self.message_ids.append(said.body["id"])

        writes = [
            *[lambda: say(api.acting_as(user_id), f"{path}/channels/general")] * 2,
            *[lambda: say(api, f"{path}/channels/officers")] * 2,
            *[lambda: say(api, f"{own}/conversations/{other}")] * 2,
            *[lambda: self.message_ids and api.delete(f"/v1/messages/{rng.choice(self.message_ids)}")] * 2,
            *[lambda: api.post(f"{path}/members", {"userId": user_id})] * 4,
            *[lambda: api.post(f"{member}/roles/{role}")] * 2,
            *[lambda: api.patch(member, {"notesPublic": text, "notesPrivate": text})] * 2,
            *[lambda: api.post(f"{member}/kick", {"reason": text})] * 2,
            *[lambda: api.post(f"{own}/friend-requests", {"targetJunjoUserId": other})] * 2,
            *[lambda: api.post(f"/v1/groups/{self.mortal}/restore")] * 2,
            lambda: api.delete(f"/v1/groups/{self.mortal}"),
            lambda: api.post(f"{path}/join", {"userId": user_id}),
            lambda: api.post(f"{path}/leave", {"userId": user_id}),
            lambda: api.post(f"{member}/ban", {"reason": text}),
            lambda: with_one(
                f"{path}/members?status=banned", lambda one: api.delete(f"{path}/members/{one['userId']}/ban")
            ),
            lambda: api.delete(f"{member}/roles/{role}"),
            lambda: api.post(f"{member}/permissions/{right}", {"grant": rng.random() < 0.5}),
            lambda: api.post(f"/v1/roles/{role}/permissions", {"permission": right}),
            lambda: api.delete(f"/v1/roles/{role}/permissions/{right}"),
            lambda: api.patch(f"/v1/roles/{role}", {"name": text}),
            new_role,
            lambda: api.patch(path, {"name": text}),
            lambda: api.put(f"{path}/owner", {"userId": user_id}),
            lambda: api.put(f"{path}/parent", {"parentGroupId": other_group}),
            lambda: api.put(f"{path}/relationships/{other_group}", {"type": text}),
            lambda: group != self.mortal and api.post(f"{path}/invitations", {"targetUserId": user_id}),
            lambda: with_one(f"{path}/invitations", lambda one: api.delete(f"/v1/invitations/{one['code']}")),
            lambda: api.post(f"{path}/join-requests", {"userId": user_id}),
            lambda: with_one(
                f"{path}/join-requests",
                lambda one: api.post(f"{path}/join-requests/{one['id']}/{rng.choice(['approve', 'reject'])}"),
            ),
            lambda: with_one(
                f"{own}/friend-requests",
                lambda one: api.post(f"/v1/friend-requests/{one['id']}/accept"),
                "inbound",
            ),
            lambda: api.post(f"{own}/blocks", {"targetJunjoUserId": other}),
            lambda: with_one(f"{own}/blocks", lambda one: api.delete(f"{own}/blocks/{one['junjoUserId']}")),
        ]
        rng.choice(writes)()


class Poller(Reader):
    def is_away(self, rng):
        return rng.random() < 0.85

    def events_through(self, mark):
        return self.read(limit=7)

    def close(self):
        pass


class Streamer(Reader):
    """It stays connected for a while, and then away for a while."""

    stream = None

    def is_away(self, rng):
        if self.stream and rng.random() < 0.15:
            self.close()
        return not self.stream and rng.random() < 0.8

    def events_through(self, mark):
        self.stream = self.stream or follow(self.api, self.user_id, self.cursor)
        events = []
        for frame in stored(self.stream):
            self.cursor = frame.id
            if frame.data.get("code") == mark:
                return events
            events.append(frame.data)
        pytest.fail("the stream ended")

    def close(self):
        self.stream = self.stream and self.stream.close()


def play(api, seed, steps, reader_class):
    """Returns where a copy went wrong, what was leaked, and how often each type was delivered."""
    rng = random.Random(seed)
    game, leaks, types = Play(api, rng), [], Counter()
    # Its notices tell a stream's reader that they have all that came before.
    everyone = api.group()
    for user_id in PLAYERS:
        api.member(everyone, user_id)
    readers = [reader_class(api, user_id) for user_id in PLAYERS]
    mirrors = [Mirror(reader.api, reader.user_id) for reader in readers]
    try:
        for step in range(1, steps + 1):
            game.step()
            if reader_class is Streamer:
                api.post(f"/v1/groups/{everyone}/notices", {"code": str(step)}).ok()
            for reader, mirror in zip(readers, mirrors, strict=True):
                if step < steps and reader.is_away(rng):
                    continue
                for event in reader.events_through(str(step)):
                    if event["type"] != "notice":
                        types[event["type"]] += 1
                        leaks += [(event, one) for one in hidden_in(event, mirror, game.secret)]
                        mirror.apply(event)
    finally:
        for reader in readers:
            reader.close()
    wrong = [one for mirror in mirrors for one in differences(mirror.state, mirror.read(), mirror.user_id)]
    return wrong, leaks, types


def differences(copy, read, path):
    if isinstance(copy, dict) and isinstance(read, dict):
        for key in copy.keys() | read.keys():
            yield from differences(copy.get(key), read.get(key), f"{path}/{key}")
    elif copy != read:
        yield path, copy, read


@pytest.mark.parametrize("seed", [1])
def test_pages_keep_a_copy_true(api, seed):
    wrong, leaks, types = play(api, seed, 200, Poller)
    assert not wrong + leaks, str(wrong + leaks)
    assert len(types) >= 18 and types["message.created"] and types["message.deleted"]


@pytest.mark.parametrize("seed", [2])
def test_streams_that_are_cut_at_random_keep_a_copy_true(server, seed):
    wrong, leaks, types = play(server.new_game(), seed, 60, Streamer)
    assert not wrong + leaks, str(wrong + leaks)
    assert len(types) >= 10


@pytest.mark.one_database
def test_a_type_that_goes_missing_is_noticed(api, monkeypatch):
    monkeypatch.delitem(PLAYER_RULES, EventType.MEMBER_LEFT)
    assert play(api, 1, 30, Poller)[0]


@pytest.mark.one_database
def test_a_closed_channel_that_leaks_is_noticed(api, monkeypatch):
    monkeypatch.setattr("chat.events._readers_of", lambda channel, readers: readers.members)
    assert "a message" in {what for _, what in play(api, 1, 80, Poller)[1]}
