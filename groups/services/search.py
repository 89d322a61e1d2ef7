"""Entering new and renamed groups in the index of names, which `groups.queries.search` reads."""

from collections.abc import Iterator
from zlib import crc32

import orjson
from django.db import connection, transaction
from django.db.models import F

from groups.models import Group, NameIndexEntry
from groups.models.groups import AWAITS_INDEXING
from groups.queries.search import SAMPLE_ONE_IN
from junjo.db.json_lists import JSON_ELEMENTS
from junjo.db.prepared import Param, Prepared
from junjo.jobs import Steps, job_kind
from junjo.models import Job
from junjo.names.ngrams import index_keys

BATCH_SIZE = 50
MAX_COPIED_NAME_LENGTH = 64

# A statement for each group is several times quicker than a model instance for each entry.
_INSERT_ENTRIES = """
    INSERT INTO groups_nameindexentry ("key", group_id, created_at, folded_name)
    SELECT CAST(listed.value AS bigint), named.id, named.created_at, %s
    FROM {keys} AS listed, groups_group AS named WHERE named.id = %s
"""
# PostgreSQL guesses that nearly every group waits. Only the order and the limit make it use the index.
_NEXT_WAITING_GAME = Prepared(
    Group.with_gone.filter(AWAITS_INDEXING, game_id__gt=Param("after"))
    .order_by("game_id")
    .values_list("game_id")[:1]
)


def has_unindexed_names() -> bool:
    return any(_games_with_unindexed_names())


def _games_with_unindexed_names() -> Iterator[str]:
    game_id = ""
    while game_id := _NEXT_WAITING_GAME.value(after=game_id):
        yield game_id


@job_kind("name-indexing", games=_games_with_unindexed_names)
def index_names(job: Job) -> Steps:
    while index_some_names(job.game_id):
        yield None


def index_some_names(game_id: str) -> int:
    """Index a batch of the game's groups, and return how many. One that is being changed must wait."""
    waiting = Group.with_gone.filter(AWAITS_INDEXING, game_id=game_id).order_by("created_at", "id")
    with transaction.atomic():
        locked = waiting.select_for_update(no_key=True, skip_locked=True)
        batch = list(locked.values_list("id", "folded_name")[:BATCH_SIZE])
        ids = [group_id for group_id, _ in batch]
        NameIndexEntry.objects.filter(group_id__in=ids).delete()
        with connection.cursor() as cursor:
            statement = _INSERT_ENTRIES.format(keys=JSON_ELEMENTS[connection.vendor].format("%s"))
            cursor.executemany(statement, [_entries(game_id, *group) for group in batch])
        Group.with_gone.filter(id__in=ids).update(indexed_name=F("folded_name"))
    return len(batch)


def _entries(game_id: str, group_id: str, name: str) -> tuple[str, str, str]:
    keys = index_keys(game_id, name)
    if crc32(group_id.encode()) % SAMPLE_ONE_IN == 0:
        keys |= {-key for key in keys}
    return name if len(name) <= MAX_COPIED_NAME_LENGTH else "", orjson.dumps(sorted(keys)).decode(), group_id
