"""Friends, requests and blocks, less the contradictions that the original's races have left."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from operator import attrgetter
from typing import Any

from django.db.models import Model

from deployment.importer.report import Finding, Report
from deployment.importer.source import Source
from friends.models import (
    Block,
    FriendRequest,
    Friendship,
    FriendTag,
    GameConfig,
    ListVisibility,
    Tagging,
    VisibilityChoice,
)

_MODELS: dict[str, type[Block | Friendship | FriendRequest]] = {
    "blocked": Block,
    "friend": Friendship,
    "request": FriendRequest,
}
_CAPS = {
    "friend": "friends_max_friends",
    "request": "friends_max_pending_requests",
    "tag": "friends_tags_max_per_user",
}


def tags(source: Source, report: Report) -> Iterator[FriendTag]:
    for row in source.table("FriendTag"):
        owner = source.player_ids.of(row.gameId, row.junjoUserId)
        yield FriendTag(id=row.id, player_id=owner, name=row.name, color=row.color, created_at=row.createdAt)


def pairs(source: Source, report: Report) -> Iterator[Model]:
    users = 't."actorJunjoUserId", t."targetJunjoUserId"'
    rows = source.table(
        "UserRelationship",
        also=f"least({users}) AS one, greatest({users}) AS other, tagged.tags",
        rest="""
            LEFT JOIN (
                SELECT "userRelationshipId" AS id, array_agg("friendTagId") AS tags
                FROM "UserRelationshipTag" GROUP BY 1
            ) tagged ON tagged.id = t.id
            ORDER BY t."gameId", one, other, t."createdAt", t.id
        """,
    )
    for _, of_pair in groupby(rows, attrgetter("gameId", "one", "other")):
        for row in _consistent(list(of_pair), report):
            yield _MODELS[row.type](
                id=row.id,
                player_id=source.player_ids.of(row.gameId, row.actorJunjoUserId),
                other_id=source.player_ids.of(row.gameId, row.targetJunjoUserId),
                created_at=row.respondedAt or row.createdAt,
            )
            if row.type == "friend":
                yield from (Tagging(friendship_id=row.id, tag_id=tag_id) for tag_id in row.tags or ())


def _consistent(rows: list[Any], report: Report) -> list[Any]:
    """Of one pair's rows, oldest first: a block wins, then a whole friendship, then the older request."""
    valid = [row for row in rows if row.type in _MODELS and row.one != row.other]
    blocks, sides, requests = ([row for row in valid if row.type == kind] for kind in _MODELS)
    kept = blocks or (sides if len(sides) == 2 else requests[:1])
    for row in rows:
        if row not in valid:
            report.note(Finding.INVALID_PAIR, row.id)
        elif row not in kept:
            # A lone side is what remains of an accept that raced a block, since lifted.
            lost = Finding.ONE_SIDED if row.type == "friend" else Finding.NEEDLESS_REQUEST
            report.note(Finding.BESIDE_BLOCK if blocks else lost, row.id)
    return kept


def visibility_choices(
    source: Source, report: Report, configs: Mapping[str, GameConfig]
) -> Iterator[VisibilityChoice]:
    for row in source.table("UserVisibility"):
        chosen = row.friendsListVisibility
        if chosen not in ListVisibility.values:
            report.note(Finding.INVALID_VISIBILITY, row.junjoUserId)
            chosen = ListVisibility.PRIVATE.value
        elif configs[row.gameId].enforced_visibility(chosen) != chosen:
            report.note(Finding.NARROWED_VISIBILITY, row.junjoUserId)
        owner = source.player_ids.of(row.gameId, row.junjoUserId)
        yield VisibilityChoice(player_id=owner, visibility=chosen, updated_at=row.updatedAt)


def note_exceeded_caps(source: Source, report: Report, configs: Mapping[str, GameConfig]) -> None:
    for game_id, user, kind, held in source.query("""
        SELECT "gameId", "actorJunjoUserId", type, count(*) AS held FROM "UserRelationship" GROUP BY 1, 2, 3
        UNION ALL SELECT "gameId", "junjoUserId", 'tag', count(*) FROM "FriendTag" GROUP BY 1, 2
    """):
        if kind in _CAPS and held > getattr(configs[game_id], _CAPS[kind]):
            report.note(Finding.OVER_CAP, user)
