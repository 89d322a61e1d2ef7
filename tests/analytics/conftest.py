"""Seeded random games, with many values exactly on the edges of bins, buckets and hours."""

import random
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

import pytest
from django.db.models import F
from model_bakery import baker

from analytics.models import GroupTally, Metric, Tally
from analytics.tallies.groups import tally_groups
from analytics.tallies.rebuilding import rebuild_tallies
from audit.models import AuditEntry
from audit.seals.sealing import seal_all_waiting
from games.games import create_game
from games.models import Player
from groups.models import Grant, Group, Member, Override, Role, RoleAssignment
from junjo.jobs.runs import finish_job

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


def change_some_groups(game):
    """As writes would: each moves the group's last audit time, and adds an entry that is not sealed yet."""
    rng = game.random
    for group in rng.sample(game.rows[Group], 8):
        group.last_audit_at = game.moment()
        if rng.random() < 0.4:
            group.soft_deleted_at = None if group.soft_deleted_at else ORIGIN
        group.save()
        for member in (row for row in game.rows[Member] if row.group is group and rng.random() < 0.5):
            other = new_member(game, group, member.player)
            member.status, member.left_at = other.status, other.left_at
            member.save()
        for role in (row for row in game.rows[Role] if row.group is group and rng.random() < 0.5):
            role.name += " II"
            role.save()
        entry = AuditEntry(
            game_id=game.id, group_id=group.id, action="x", payload={}, created_at=game.moment()
        )
        game.rows[AuditEntry] += AuditEntry.objects.bulk_create([entry])


def tally():
    seal_all_waiting()
    tally_groups()


def spoil_and_rebuild(game):
    Tally.objects.filter(game=game.id).update(count=F("count") + 3)
    Tally.objects.create(game_id=game.id, metric=Metric.ENTRIES, key="2023-05-05T05", count=5)
    GroupTally.objects.filter(game=game.id).update(counts={}, size=99)
    finish_job(rebuild_tallies.start(game.id).id)


HISTORIES = {
    "untallied": [],
    "tallied": [lambda game: tally()],
    "changed": [lambda game: tally(), change_some_groups, lambda game: tally(), change_some_groups],
    "rebuilt": [lambda game: tally(), change_some_groups, spoil_and_rebuild, lambda game: tally()],
}


@pytest.fixture(params=HISTORIES)
def seeded(request, db, monkeypatch):
    monkeypatch.setattr("junjo.jobs.kinds.time.sleep", lambda seconds: None)
    seed = 1 + list(HISTORIES).index(request.param) % 2
    seed_game(-seed * 100)  # Another game, which must never be counted.
    game = seed_game(seed)
    for step in HISTORIES[request.param]:
        step(game)
    return game
