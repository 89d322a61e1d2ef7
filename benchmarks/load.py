"""Fill the database of the current settings: `python -m benchmarks.load GROUPS MANIFEST`."""

import json
import sys
from datetime import datetime
from pathlib import Path
from typing import Any

import django
from django.db import connection, transaction
from django.db.models import Model
from tqdm import tqdm

GROUPS_AT_A_TIME = 100


def load(group_count: int) -> dict[str, Any]:
    from benchmarks.dataset import DatasetBuilder
    from games.games import create_game
    from games.keys import issue_key
    from groups.services.search import index_names
    from junjo import clock
    from junjo.db.setup import migrated_database

    with migrated_database(), connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("PRAGMA cache_size=-2000000")
        with transaction.atomic():
            game = create_game(name="Benchmark")
            generator = DatasetBuilder(game.id, clock.now())
            with tqdm(total=group_count, desc="Loading", unit=" groups", mininterval=1) as progress:
                for first in range(0, group_count, GROUPS_AT_A_TIME):
                    for model, rows in generator.groups(range(first, first + GROUPS_AT_A_TIME)).items():
                        store_rows(cursor, model, rows)
                    progress.update(GROUPS_AT_A_TIME)
        index_names()
        _catch_up()
        if connection.vendor == "postgresql":
            # What autovacuum would have done while the data came in over months.
            cursor.execute("VACUUM ANALYZE")
            cursor.execute("CHECKPOINT")
    return {"game": game.id, "key": issue_key(game).plain_text, "groups": generator.group_ids}


def _catch_up() -> None:
    """What background work would have done while the data came in."""
    from analytics.tallies.groups import tally_groups
    from audit.seals.sealing import seal_all_waiting

    seal_all_waiting()
    tally_groups()


def store_rows(cursor: Any, model: type[Model], rows: list[dict[str, Any]]) -> None:
    into = f"{model._meta.db_table} ({', '.join(rows[0])})"
    if connection.vendor == "postgresql":
        with cursor.copy(f"COPY {into} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(tuple(row.values()))
    else:
        # As Django's SQLite backend writes a time.
        values = [
            [str(value)[:-6] if isinstance(value, datetime) else value for value in row.values()]
            for row in rows
        ]
        cursor.executemany(f"INSERT INTO {into} VALUES ({', '.join(['%s'] * len(rows[0]))})", values)


if __name__ == "__main__":
    django.setup()
    Path(sys.argv[2]).write_text(json.dumps(load(int(sys.argv[1]))))
