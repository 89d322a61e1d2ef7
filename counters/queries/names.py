"""The names of the counters that have values, at a cost that does not grow with the values."""

from django.db import connection
from django.db.models import Exists, OuterRef

from counters.models import Description, MemberCounter
from groups.models import Counter, Group

MAX_NAMES = 200

# Each step jumps to the next name in an index. DISTINCT would read every row.
_NAMES = """
    WITH RECURSIVE found(name) AS (
        SELECT MIN(name) FROM {table} WHERE {owner} = %s
        UNION ALL
        SELECT (SELECT MIN(name) FROM {table} WHERE {owner} = %s AND name > found.name)
        FROM found WHERE name IS NOT NULL
    )
    SELECT name FROM found WHERE name IS NOT NULL LIMIT %s
"""


def names_of_groups(game_id: str) -> set[str]:
    """Those that the game's groups have, up to `MAX_NAMES`."""
    return _names(Counter, game_id, game_id=game_id)


def names_of_members(group: Group) -> set[str]:
    return _names(MemberCounter, group.game_id, group_id=group.id)


def names_in_game(game_id: str) -> set[str]:
    """Those of groups and of members, and the described ones."""
    described = Description.objects.filter(game_id=game_id, is_deleted=False).values_list("name", flat=True)
    return {*described, *names_of_groups(game_id), *_names(MemberCounter, game_id, game_id=game_id)}


def _names(model: type[Counter | MemberCounter], game: str, **owner: str) -> set[str]:
    ((column, owner_id),) = owner.items()
    with connection.cursor() as cursor:
        cursor.execute(
            _NAMES.format(table=model._meta.db_table, owner=column), [owner_id, owner_id, MAX_NAMES]
        )
        names = {name for (name,) in cursor.fetchall()}
    # The values of dropped periods stay until the purge reaches them.
    kept = model.objects.filter(name=OuterRef("name"), period__gte=OuterRef("oldest_period"), **owner)
    emptied = Description.objects.filter(~Exists(kept), game_id=game, name__in=names)
    return names - set(emptied.values_list("name", flat=True))
