"""The seeded rows of the data set, as plain columns: models would take minutes to build."""

# ruff: noqa: C408 - keywords read like the models that they stand for

import random
import uuid
from collections import defaultdict
from datetime import datetime, timedelta
from typing import Any

import orjson
from django.db.models import Model

from audit.models import AuditEntry
from benchmarks.friendships import friendship_rows
from benchmarks.shape import (
    DAYS_OF_HISTORY,
    ENTRIES_PER_GROUP,
    EVENTS_PER_GROUP,
    MEMBERS_PER_GROUP,
    PERMISSIONS,
    ROLES,
)
from events.models import Event
from friends.models import Friendship
from games.models import Player
from groups.models import (
    Counter,
    Grant,
    Group,
    Invitation,
    JoinRequest,
    Member,
    Override,
    Role,
    RoleAssignment,
)

Rows = dict[type[Model], list[dict[str, Any]]]

HISTORY_MS = DAYS_OF_HISTORY * 86_400_000
ACTIONS = ["member.joined"] * 6 + ["member.left", "member.kicked", "role.assigned", "member.invited"]


class DatasetBuilder:
    def __init__(self, game_id: str, now: datetime) -> None:
        self.game_id, self.chance = game_id, random.Random(2027)
        self.group_ids: list[str] = []
        self.start = now - timedelta(days=DAYS_OF_HISTORY)
        self.start_ms = int(self.start.timestamp() * 1000)

    def groups(self, numbers: range) -> Rows:
        rows: Rows = defaultdict(list)
        for number in numbers:
            self._group(rows, number)
        rows[Friendship] += friendship_rows(rows[Player], lambda: self._id(self.chance.randrange(HISTORY_MS)))
        return rows

    def _time(self, ms: int) -> datetime:
        return self.start + timedelta(milliseconds=ms)

    def _id(self, ms: int) -> str:
        return str(uuid.UUID(int=(self.start_ms + ms) << 80 | self.chance.getrandbits(80)))

    def _group(self, rows: Rows, number: int) -> None:
        born = self.chance.randrange(HISTORY_MS // 20)
        group_id, name = self._id(born), f"Guild {self.chance.getrandbits(24):06x}"
        self.group_ids.append(group_id)
        roles = [self._role(rows, group_id, born, *role) for role in ROLES.items()]
        first = number * MEMBERS_PER_GROUP
        active = sum(
            self._member(rows, group_id, born, roles, f"player-{first + n}") for n in range(MEMBERS_PER_GROUP)
        )
        players = rows[Player][-MEMBERS_PER_GROUP:]
        moments = sorted(self.chance.sample(range(born, HISTORY_MS), ENTRIES_PER_GROUP))
        rows[AuditEntry] += [self._entry(group_id, ms, self.chance.choice(players)) for ms in moments]
        self._screens(rows, group_id, born, players)
        rows[Group].append(
            dict(id=group_id, game_id=self.game_id, kind="guild", name=name, folded_name=name.lower(),
                 visibility="public", metadata='{"level":7,"motto":"Swim on"}', accepts_requests=False,
                 created_at=self._time(born), updated_at=self._time(born), member_count=active,
                 last_event_number=0, last_audit_at=self._time(moments[-1]))
        )  # fmt: skip

    def _screens(self, rows: Rows, group_id: str, born: int, players: list[dict[str, Any]]) -> None:
        """What a guild screen reads: a counter, and the first player's invitation, request and events."""
        first, at = players[0], self._time(HISTORY_MS - 1)
        rows[Counter].append(
            dict(
                group_id=group_id,
                game_id=self.game_id,
                kind="guild",
                name="xp",
                value=self.chance.randrange(10**6),
            )
        )
        rows[Invitation].append(
            dict(id=self._id(born), group_id=group_id, code=f"{self.chance.getrandbits(64):016x}",
                 target_user_id=first["user_id"], max_uses=1, use_count=0, created_at=at)
        )  # fmt: skip
        rows[JoinRequest].append(
            dict(id=self._id(born), group_id=group_id, player_id=first["id"], status="pending", created_at=at)
        )
        for player in players[:EVENTS_PER_GROUP]:
            body = dict(type="game.user.unbanned", gameId=self.game_id, junjoUserId=player["junjo_user_id"])
            rows[Event].append(
                dict(event_id=player["id"], game_id=self.game_id, type=body["type"],
                     body=orjson.dumps(body).decode(), created_at=at)
            )  # fmt: skip

    def _role(self, rows: Rows, group_id: str, born: int, name: str, grants: int) -> str:
        role_id = self._id(born)
        rows[Role].append(
            dict(id=role_id, group_id=group_id, name=name, priority=grants, is_default=False,
                 created_at=self._time(born))
        )  # fmt: skip
        keys = self.chance.sample(range(PERMISSIONS), grants)
        rows[Grant] += [dict(role_id=role_id, permission=f"key.{key}") for key in keys]
        return role_id

    def _member(self, rows: Rows, group_id: str, born: int, roles: list[str], user_id: str) -> bool:
        chance, joined = self.chance, self.chance.randrange(born, HISTORY_MS)
        player_id, person, member_id = self._id(joined), self._id(joined), self._id(joined)
        left = chance.randrange(joined, HISTORY_MS) if chance.random() < 0.1 else None
        rows[Player].append(
            dict(id=player_id, game_id=self.game_id, user_id=user_id, junjo_user_id=person,
                 folded_user_id=user_id, own_junjo_user_id=person, created_at=self._time(joined))
        )  # fmt: skip
        rows[Member].append(
            dict(id=member_id, group_id=group_id, player_id=player_id, user_id=user_id,
                 folded_user_id=user_id, status="active" if left is None else "left",
                 metadata='{"class":"bard"}',
                 joined_at=self._time(joined), left_at=None if left is None else self._time(left))
        )  # fmt: skip
        held = {roles[-1], chance.choices(roles, weights=(1, 4, 15, 30))[0]}
        rows[RoleAssignment] += [dict(member_id=member_id, role_id=role_id) for role_id in sorted(held)]
        if chance.random() < 0.05:
            rows[Override].append(
                dict(member_id=member_id, permission=f"key.{chance.randrange(PERMISSIONS)}",
                     granted=chance.random() < 0.5, set_at=self._time(joined))
            )  # fmt: skip
        return left is None

    def _entry(self, group_id: str, ms: int, player: dict[str, Any]) -> dict[str, Any]:
        action = self.chance.choice(ACTIONS)
        acts = action in ("member.joined", "member.left")
        return dict(
            id=self._id(ms), game_id=self.game_id, group_id=group_id, action=action,
            actor_id=player["id"] if acts else None, actor_user_id=player["junjo_user_id"] if acts else None,
            actor_type="player" if acts else "admin", actor_name=player["user_id"] if acts else None,
            target_id=player["user_id"], payload=orjson.dumps({"memberId": player["id"]}).decode(),
            created_at=self._time(ms),
        )  # fmt: skip
