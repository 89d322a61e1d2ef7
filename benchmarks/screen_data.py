"""Fill a database with what a guild screen reads: `python screen_data.py GROUPS FULL_GROUPS MANIFEST`.

It is run as a file, in the checkout whose database it fills, so it uses only what every release has.
"""

import json
import random
import sys
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

import django
from django.apps import apps
from django.db import connection, transaction
from django.utils import timezone

MEMBERS_PER_GROUP = 30
GROUPS_PER_PLAYER = 3
FRIENDS = 20
ENTRIES_PER_GROUP = 60
EVENTS_PER_GROUP = 5
# So many names share a word, at any size.
NAMES_PER_WORD = 10
LANGUAGES = ["de", "en", "fr", "ja"]
_GRANTED = ["chat", "junjo.audit"]
_SYLLABLES = [start + vowel for start in "bdfghklmnprstvz" for vowel in "aeiou"]
_EPITHETS = ["Iron", "Crimson", "Silent", "Northern", "Lost", "Golden", "Wild", "Last", "Hollow", "Bright"]


class ScreenData:
    """Only the first `full` groups have members. Any others are a name and a counter."""

    def __init__(self, game_id: str, now: datetime, groups: int, full: int) -> None:
        self.game_id, self.start, self.full = game_id, now - timedelta(days=30), full
        self.chance = random.Random(2027)
        self.words = self._words(groups // NAMES_PER_WORD)
        self.group_ids = self._store("groups.Group", map(self._group, range(groups)))
        self.player_ids = self._store(
            "games.Player", map(self._player, range(full * MEMBERS_PER_GROUP // GROUPS_PER_PLAYER))
        )
        self.values = [self.chance.randrange(10**6) for _ in self.group_ids]

    def fill(self) -> None:
        ranked = zip(self.group_ids, self.values, strict=True)
        counter = {"game_id": self.game_id, "kind": "guild", "name": "xp"}
        self._store("groups.Counter", (counter | {"group_id": id_, "value": value} for id_, value in ranked))
        self._members()
        self._applications()
        self._friendships()
        self._history()

    def _store(self, label: str, rows: Iterable[dict[str, Any]]) -> list[Any]:
        model, remaining, ids = apps.get_model(label), iter(rows), []
        while batch := [model(**row) for row in islice(remaining, 5000)]:
            ids += [row.pk for row in model._base_manager.bulk_create(batch)]
        return ids

    def _any_time(self) -> datetime:
        return self.start + timedelta(milliseconds=self.chance.randrange(29 * 86_400_000))

    def _words(self, count: int) -> list[str]:
        words: set[str] = set()
        while len(words) < count:
            words.add("".join(self.chance.choices(_SYLLABLES, k=4)))
        return sorted(words)

    def _group(self, number: int) -> dict[str, Any]:
        turn, word = divmod(number, len(self.words))
        name, born = f"{_EPITHETS[turn]} {self.words[word].title()}", self._any_time()
        return {
            "game_id": self.game_id,
            "kind": "guild",
            "name": name,
            "folded_name": name.lower(),
            "visibility": "public",
            "metadata": {"level": 7, "motto": "Swim on"},
            "accepts_requests": True,
            "created_at": born,
            "updated_at": born,
            "member_count": MEMBERS_PER_GROUP if number < self.full else 0,
        }

    def _player(self, number: int) -> dict[str, Any]:
        person = f"{self.chance.getrandbits(128):032x}"
        ids = {"user_id": f"player-{number}", "junjo_user_id": person, "own_junjo_user_id": person}
        return {"game_id": self.game_id, **ids}

    def _places(self, shift: int) -> list[tuple[int, int]]:
        """Pairs of a player and a group. Shift 0 gives the memberships, and no two shifts share one."""
        players, step = len(self.player_ids), MEMBERS_PER_GROUP // GROUPS_PER_PLAYER
        return [
            (player, (player // step + shift * GROUPS_PER_PLAYER + nth) % self.full)
            for player in range(players)
            for nth in range(GROUPS_PER_PLAYER)
        ]

    def _members(self) -> None:
        role = {"name": "Member", "priority": 1, "created_at": self.start}
        roles = self._store("groups.Role", (role | {"group_id": id_} for id_ in self.group_ids[: self.full]))
        self._store(
            "groups.Grant", ({"role_id": id_, "permission": key} for id_ in roles for key in _GRANTED)
        )
        places = self._places(0)
        members = (
            {
                "group_id": self.group_ids[group],
                "player_id": self.player_ids[player],
                "user_id": f"player-{player}",
                "folded_user_id": f"player-{player}",
                "status": "active",
                "metadata": {"class": "bard"},
                "joined_at": self._any_time(),
            }
            for player, group in places
        )
        held = zip(self._store("groups.Member", members), places, strict=True)
        self._store(
            "groups.RoleAssignment", ({"member_id": id_, "role_id": roles[at[1]]} for id_, at in held)
        )

    def _applications(self) -> None:
        def to(group: int, **more: str) -> dict[str, Any]:
            return {"group_id": self.group_ids[group], "created_at": self._any_time(), **more}

        invited, asking = self._places(1), self._places(2)
        self._store("groups.Invitation", (to(at, target_user_id=f"player-{who}") for who, at in invited))
        self._store("groups.JoinRequest", (to(at, player_id=self.player_ids[who]) for who, at in asking))

    def _friendships(self) -> None:
        ids = self.player_ids
        self._store(
            "friends.Friendship",
            (
                {"player_id": one, "other_id": other, "created_at": since}
                for number, id_ in enumerate(ids)
                for distance in range(1, FRIENDS // 2 + 1)
                for friend, since in [(ids[number - distance], self._any_time())]
                for one, other in ((id_, friend), (friend, id_))
            ),
        )

    def _history(self) -> None:
        entry = {"game_id": self.game_id, "action": "member.joined", "actor_type": "admin"}
        self._store(
            "audit.AuditEntry",
            (
                entry
                | {"group_id": id_, "target_id": f"player-{nth}", "created_at": self._any_time()}
                | {"payload": {"memberId": self.player_ids[nth]}}
                for id_ in self.group_ids[: self.full]
                for nth in range(ENTRIES_PER_GROUP)
            ),
        )
        event = {"game_id": self.game_id, "type": "game.user.unbanned", "created_at": timezone.now()}
        self._store(
            "events.Event",
            (
                event
                | {
                    "event_id": id_,
                    "body": {"type": event["type"], "gameId": self.game_id, "junjoUserId": id_},
                }
                for id_ in self.player_ids[: self.full * EVENTS_PER_GROUP]
            ),
        )


def _index_names(game_id: str) -> None:
    """As background work would have, in a release that has the index."""
    with suppress(ImportError):
        from groups.services.search import index_some_names

        while index_some_names(game_id):
            pass


def _give_properties(game_id: str) -> None:
    """A language and a level for every group, in a release that has the finder."""
    with suppress(ImportError):
        from groups.models import Group, PropertyEntry
        from groups.services.policies import change_policy
        from groups.services.properties import entry_for

        change_policy(game_id, "guild", properties={"lang": {"type": "text"}, "level": {"type": "number"}})
        chance, entries, stored = random.Random(2027), [], []
        for group in Group.objects.only("game").order_by("created_at"):
            values: dict[str, Any] = {"lang": chance.choice(LANGUAGES), "level": chance.randint(1, 20)}
            entries += [entry_for(group, name, value) for name, value in values.items()]
            stored.append((json.dumps(values), group.id))
        with transaction.atomic(), connection.cursor() as cursor:
            PropertyEntry.objects.bulk_create(entries, batch_size=5000)
            cursor.executemany("UPDATE groups_group SET stored_properties = %s WHERE id = %s", stored)


def _seal_and_tally() -> None:
    """Or the server would do it while it is being measured, in a release that has seals and tallies."""
    with suppress(ImportError):
        from analytics.tallies.groups import tally_groups
        from audit.seals.sealing import seal_all_waiting

        seal_all_waiting()
        tally_groups()


def load(groups: int, full: int) -> dict[str, Any]:
    from events.positions import number_events
    from games.games import create_game
    from games.keys import issue_key
    from junjo import clock
    from junjo.db.setup import migrated_database

    with migrated_database(), connection.cursor() as cursor:
        with transaction.atomic():
            game = create_game(name="Benchmark")
            data = ScreenData(game.id, clock.now(), groups, full)
            data.fill()
        number_events(game.id)
        _index_names(game.id)
        _give_properties(game.id)
        _seal_and_tally()
        if connection.vendor == "postgresql":
            cursor.execute("VACUUM ANALYZE")
            cursor.execute("CHECKPOINT")
    in_order = sorted(zip(data.values, data.group_ids, strict=True), reverse=True)
    return {
        "game": game.id,
        "key": issue_key(game).plain_text,
        "groups": data.group_ids[:full],
        "players": len(data.player_ids),
        "words": data.words,
        "midfield": [
            f"{value}_{id_}" for value, id_ in in_order[groups // 4 : groups // 2][:: groups // 200]
        ],
    }


if __name__ == "__main__":
    sys.path[0] = ""  # The checkout in which it runs, and not this file's.
    django.setup()
    Path(sys.argv[3]).write_text(json.dumps(load(int(sys.argv[1]), int(sys.argv[2]))))
