"""Seeded random games, with many values exactly on the edges of bins, buckets and hours."""

import random
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

import pytest
from model_bakery import baker

from audit.models import AuditEntry
from games.games import create_game
from games.models import Player
from groups.models import Grant, Group, Member, Override, Role, RoleAssignment

ORIGIN = datetime(2024, 2, 1, tzinfo=UTC)
EDGES = [timedelta(0), *(timedelta(hours=hours) for hours in (1, 24, 7 * 24, 30 * 24))]
EXPIRIES = [None, None, ORIGIN, ORIGIN.replace(year=2999)]
ROLE_NAMES = [*"ABCDEFGHabcd", "Éclaireur", "队长"]
KEYS = [f"{area}.{verb}" for area in ("bank", "Bank", "chat", "raid", "é%") for verb in "abcd"]


@dataclass
class Seeded:
    """A game's rows, as plain lists for the references to count."""

    random: random.Random
    id: str
    rows: dict = field(default_factory=dict)

    def near(self, value):
        return value + timedelta(milliseconds=self.random.choice([-1, 0, 0, 1]))

    def moment(self):
        step = self.random.choice([timedelta(days=1), timedelta(hours=6), timedelta(minutes=20)])
        return self.near(ORIGIN + step * self.random.randrange(-30, 60))

    def windows(self):
        moments = [sorted([self.moment(), self.moment()]) for _ in range(6)]
        return [(None, None), (self.moment(), None), (None, self.moment()), moments[0][::-1], *moments]

    def add(self, model, rows):
        self.rows[model] = model.objects.bulk_create(rows)
        return self.rows[model]

    def in_live_groups(self, model, group_of=lambda row: row.group):
        return [row for row in self.rows[model] if not group_of(row).soft_deleted_at]


def seed_game(seed):
    game = Seeded(rng := random.Random(seed), create_game(name="Seeded").id)
    groups = game.add(Group, [new_group(game, number) for number in range(14)])
    players = game.add(Player, baker.prepare(Player, game_id=game.id, user_id=baker.seq("u"), _quantity=30))
    members = game.add(
        Member, [new_member(game, group, player) for group in groups for player in some(rng, players, 30)]
    )
    roles = game.add(
        Role,
        [
            baker.prepare(Role, group=group, name=name)
            for group in groups
            for name in some(rng, ROLE_NAMES, 8)
        ],
    )
    pairs = [(member, role) for member in members for role in roles if role.group is member.group]
    game.add(
        RoleAssignment,
        [
            RoleAssignment(member=m, role=r, expires_at=rng.choice(EXPIRIES))
            for m, r in pairs
            if rng.random() < 0.3
        ],
    )
    game.add(Grant, [Grant(role=role, permission=key) for role in roles for key in some(rng, KEYS, 4)])
    game.add(
        Override,
        [
            baker.prepare(Override, member=member, permission=key, granted=rng.random() < 0.5)
            for member in members
            for key in some(rng, KEYS, 1)
        ],
    )
    # Among them, entries of a group that is gone for good, and of no group.
    group_ids = [None, f"gone-{game.id}", *(group.id for group in groups)]
    stamps = dict.fromkeys((rng.choice(group_ids), game.moment()) for _ in range(600))
    game.add(
        AuditEntry,
        [
            AuditEntry(game_id=game.id, group_id=id_, action="x", payload={}, created_at=at)
            for id_, at in stamps
        ],
    )
    return game


def some(rng, population, most):
    return rng.sample(population, rng.randint(0, most))


def new_group(game, number):
    return baker.prepare(
        Group,
        game_id=game.id,
        name=f"Group {number}",
        created_at=game.moment(),
        soft_deleted_at=ORIGIN if number % 7 == 3 else None,
    )


def new_member(game, group, player):
    status, joined_at = game.random.choice(["active", "active", "left", "kicked", "banned"]), game.moment()
    left_at = game.random.choice([game.near(joined_at + game.random.choice(EDGES)), game.moment()])
    return baker.prepare(
        Member,
        group=group,
        player=player,
        user_id=player.user_id,
        status=status,
        joined_at=joined_at,
        left_at=None if status == "active" else left_at,
    )


@pytest.fixture(params=[1, 2])
def seeded(request, db):
    seed_game(-request.param * 100)  # Another game, which must never be counted.
    return seed_game(request.param)
