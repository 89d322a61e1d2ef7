"""Fill the database with guilds and their talk: `python -m benchmarks.chat_data MESSAGES MANIFEST`."""

import json
import sys
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

import django
from django.db import connection, transaction
from tqdm import tqdm

from benchmarks.load import store_rows

GROUPS = 200
MEMBERS_PER_GROUP = 50
CHANNEL = "general"
DAYS_OF_TALK = 28
ROWS_AT_A_TIME = 20_000
TEXT = "Meet at the north gate in five minutes, and bring potions"


def _guilds(game_id: str, since: datetime) -> tuple[list[str], list[str]]:
    """Group n's members are player-(50n) to player-(50n + 49). Returns the ids of groups and of players."""
    from games.models import Player
    from groups.models import Group, Member

    guild = {"game_id": game_id, "kind": "guild", "visibility": "public", "member_count": MEMBERS_PER_GROUP}
    groups = Group.objects.bulk_create(
        Group(**guild, name=f"Guild {number}", created_at=since, updated_at=since) for number in range(GROUPS)
    )
    players = Player.objects.bulk_create(
        Player(game_id=game_id, user_id=name, junjo_user_id=name, own_junjo_user_id=name)
        for name in map("player-{}".format, range(GROUPS * MEMBERS_PER_GROUP))
    )
    Member.objects.bulk_create(
        Member(
            group=groups[number // MEMBERS_PER_GROUP],
            player=player,
            user_id=player.user_id,
            folded_user_id=player.user_id,
            status="active",
            joined_at=since,
        )
        for number, player in enumerate(players)
    )
    return [group.id for group in groups], [player.id for player in players]


def _messages(
    game_id: str, group_ids: list[str], player_ids: list[str], count: int, since: datetime
) -> Iterator[dict[str, Any]]:
    """The groups take turns, so that a channel's rows lie far apart, as they do in a real game."""
    from chat.models import Thread

    for position in range(count):
        turn, group = divmod(position, GROUPS)
        author = group * MEMBERS_PER_GROUP + turn % MEMBERS_PER_GROUP
        yield {
            "id": f"00000000-0000-7000-8000-{position:012x}",
            "thread_id": Thread.id_of_channel(group_ids[group], CHANNEL),
            "number": turn + 1,
            "author_id": player_ids[author],
            "game_id": game_id,
            "group_id": group_ids[group],
            "channel": CHANNEL,
            "user_id": f"player-{author}",
            "text": TEXT,
            "created_at": since + timedelta(milliseconds=(position + 1) * DAYS_OF_TALK * 86_400_000 // count),
        }


def load(count: int) -> dict[str, Any]:
    from analytics.tallies.store import tallying
    from chat.models import Message, Thread
    from games.games import create_game
    from games.keys import issue_key
    from junjo import clock
    from junjo.db.saving import save_fields
    from junjo.db.setup import migrated_database

    with migrated_database(), connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("PRAGMA cache_size=-2000000")
        game, since = create_game(name="Benchmark"), clock.now() - timedelta(days=DAYS_OF_TALK, hours=1)
        group_ids, player_ids = _guilds(game.id, since)
        Thread.objects.bulk_create(
            Thread(Thread.id_of_channel(id_, CHANNEL), game.id, id_, count // GROUPS) for id_ in group_ids
        )
        rows = _messages(game.id, group_ids, player_ids, count, since)
        with (
            tqdm(total=count, desc="Loading", unit=" messages", mininterval=5) as progress,
            transaction.atomic(),
        ):
            while batch := list(islice(rows, ROWS_AT_A_TIME)):
                store_rows(cursor, Message, batch)
                progress.update(len(batch))
        # Or the server would spend the whole run counting what a real one counts as it comes in.
        with tallying(game.id) as marks:
            save_fields(marks, messages_counted_until=clock.now())
        if connection.vendor == "postgresql":
            cursor.execute("VACUUM ANALYZE")
            cursor.execute("CHECKPOINT")
    return {"game": game.id, "key": issue_key(game).plain_text, "groups": group_ids}


if __name__ == "__main__":
    django.setup()
    Path(sys.argv[2]).write_text(json.dumps(load(int(sys.argv[1]))))
