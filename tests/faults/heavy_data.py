"""Rows for the heavy scenarios, too many for the API to make: `python -m tests.faults.heavy_data NAME GAME`.

It prints what a scenario needs to know of them, as JSON.
"""

# ruff: noqa: E402 - the models can be imported only once Django is set up

import json
import sys
from datetime import timedelta
from itertools import islice

import django

django.setup()

from django.db import connection, transaction

from audit.models import AuditEntry
from friends.models import Friendship
from games.models import Player
from groups.models import Grant, Group, Invitation, Member, Override, Role, RoleAssignment
from junjo import clock
from junjo.db.fields import new_id
from junjo.db.saving import insert
from tests.support.database import tables_holding

HERO = "heavy-hero"
LONG_AGO = clock.now() - timedelta(days=30)
MEGABYTE_OF_TEXT = {"text": "x" * 1_000_000}


def store(rows):
    rows, stored = iter(rows), []
    while batch := list(islice(rows, 2000)):
        with transaction.atomic():
            insert(*batch)
        stored += batch
    return stored


def moment(number):
    return LONG_AGO + timedelta(milliseconds=number)


def players(game, user_ids):
    return store(
        Player(game_id=game, user_id=id_, folded_user_id=id_, junjo_user_id=id_, own_junjo_user_id=id_)
        for id_ in user_ids
    )


def crowd(game, count):
    return players(game, (new_id() for _ in range(count)))


def hero(game):
    person = new_id()
    return Player.objects.create(game_id=game, user_id=HERO, junjo_user_id=person, own_junjo_user_id=person)


def groups(game, count, **fields):
    times = {"created_at": LONG_AGO, "updated_at": LONG_AGO}
    return Group.objects.bulk_create(
        Group(game_id=game, kind="guild", name=f"Guild {n}", visibility="public", **times, **fields)
        for n in range(count)
    )


def members(pairs, status="active", since=0, **fields):
    return store(
        Member(
            group_id=group.id,
            player_id=player.id,
            user_id=player.user_id,
            folded_user_id=player.user_id,
            status=status,
            joined_at=moment(number),
            **fields,
        )
        for number, (group, player) in enumerate(pairs, start=since)
    )


def roles(group, priorities):
    return store(
        Role(group_id=group.id, name=new_id(), priority=priority, created_at=LONG_AGO)
        for priority in priorities
    )


def history(player, in_groups, count):
    """Half are about the player, and half by them."""
    about = {"target_id": HERO, "payload": {"reason": "spam"}}
    by = {"target_id": "someone", "payload": {"reason": f"was rude to {HERO}"}, "actor_id": player.id}
    by |= {"actor_user_id": player.junjo_user_id, "actor_type": "player", "actor_name": HERO}
    store(
        AuditEntry(
            game_id=player.game_id,
            group_id=in_groups[number % len(in_groups)].id,
            action="member.kicked",
            created_at=moment(number),
            **(about if number % 2 else by),
        )
        for number in range(count)
    )


def large_page(game):
    (group,) = groups(game, 1, member_count=40)
    stored = members(((group, player) for player in crowd(game, 40)), metadata={"text": "x" * 100_000})
    return {"group": group.id, "user": stored[0].user_id}


def many_roles(game):
    (group,) = groups(game, 1, member_count=1)
    (member,) = members([(group, hero(game))])
    *held, offered = roles(group, [*[5] * 3000, 1])
    store(RoleAssignment(member_id=member.id, role_id=role.id) for role in held)
    store(Grant(role_id=role.id, permission=f"held.{n}") for n, role in enumerate(held))
    store(Grant(role_id=held[0].id, permission=key) for key in ("junjo.invite", "junjo.assign"))
    store(Grant(role_id=offered.id, permission=f"wanted.{n}") for n in range(3000))
    return {"group": group.id, "role": offered.id}


def long_life(game, size=1000):
    player, own = hero(game), groups(game, size, member_count=1, owner_user_id=HERO)
    members((group, player) for group in own)
    history(player, own, 50 * size)
    pairs = [(player.id, other.id) for other in crowd(game, 10 * size)]
    store(Friendship(player_id=a, other_id=b) for pair in pairs for a, b in (pair, pair[::-1]))
    return {"group": own[-1].id}


def shorter_life(game):
    return long_life(game, 200)


def traces(game):
    return tables_holding(HERO)


def many_invitations(game):
    player, both = hero(game), groups(game, 2, member_count=1)
    members((group, player) for group in both)
    made = store(
        Invitation(group_id=group.id, created_by_id=player.id, created_at=moment(number))
        for group in both
        for number in range(30_000)
    )
    return {"groups": [group.id for group in both], "codes": [made[29_999].code, made[-1].code]}


def invitations_left(game):
    return Invitation.objects.filter(group__game_id=game).count()


def large_group(game):
    """Everyone is a member, and the twenty who came first are officers."""
    everyone = crowd(game, 50_000)
    (group,) = groups(game, 1, member_count=len(everyone), owner_user_id=everyone[0].user_id)
    stored = members((group, player) for player in everyone)
    common, rare = roles(group, [1, 9])
    store([Grant(role_id=common.id, permission="chat"), Grant(role_id=rare.id, permission="bank")])
    store(RoleAssignment(member_id=member.id, role_id=common.id) for member in stored)
    store(RoleAssignment(member_id=member.id, role_id=rare.id) for member in stored[:20])
    return {"group": group.id, "common": common.id, "rare": rare.id, "middle": stored[25_000].id}


def large_export(game):
    player, own = hero(game), groups(game, 250, member_count=1)
    members(((group, player) for group in own), metadata=MEGABYTE_OF_TEXT)
    members(((own[0], other) for other in crowd(game, 99)), metadata=MEGABYTE_OF_TEXT)
    history(player, own, 100_000)
    return {"group": own[0].id}


def many_bans(game):
    player, (home, *hostile) = hero(game), groups(game, 1001)
    members([(home, player)])
    members(((group, player) for group in hostile), "banned", since=1)
    return {"group": home.id}


def many_overrides(game):
    (group,) = groups(game, 1, member_count=1000)
    stored = members((group, player) for player in crowd(game, 1000))
    terms = {"granted": True, "set_at": LONG_AGO, "expires_at": clock.now() + timedelta(seconds=8)}
    store(
        Override(member_id=member.id, permission=f"key.{n}", **terms) for member in stored for n in range(10)
    )
    return {"group": group.id, "expiresAt": clock.iso(terms["expires_at"])}


def many_guilds(game):
    return len(groups(game, 2000))


def cooks(game):
    """Their roles, grants and audit entries."""
    rows = Role.objects.filter(group__game_id=game), Grant.objects.filter(role__group__game_id=game)
    return [each.count() for each in (*rows, AuditEntry.objects.filter(game_id=game))]


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](sys.argv[2])))
    if connection.vendor == "postgresql":
        connection.cursor().execute("ANALYZE")  # As autovacuum would have, while the rows came in.
