"""Players. The original's rows name a game and an internal user; ours name the player that those two are."""

from collections.abc import Iterator

from deployment.importer.report import Finding, Report
from deployment.importer.source import Source
from deployment.importer.values import note_long_ids
from games.models import Player
from junjo.db.fields import new_id

_OLDEST_FIRST = '"createdAt", id'

# Every user that a row mentions, with the row's game.
_MENTIONED = """
    SELECT g."gameId", m."junjoUserId" FROM "GroupMember" m JOIN "Group" g ON g.id = m."groupId"
    UNION SELECT "gameId", "actorUserId" FROM "AuditEntry"
    UNION SELECT "gameId", unnest(ARRAY["junjoUserId", "bannedByUserId"]) FROM "GameBan"
    UNION SELECT "gameId", unnest(ARRAY["junjoUserId", "actorJunjoUserId"]) FROM "BanHistory"
    UNION SELECT "gameId", unnest(ARRAY["actorJunjoUserId", "targetJunjoUserId"]) FROM "UserRelationship"
    UNION SELECT "gameId", "junjoUserId" FROM "FriendTag"
    UNION SELECT "gameId", "junjoUserId" FROM "UserVisibility"
"""

# Of a user's ids in a game, the one that their rows go to.
_FIRST_NAMES = f"""
    SELECT DISTINCT ON ("gameId", "junjoUserId") "gameId", "junjoUserId", "externalUserId"
    FROM "ExternalIdentity" ORDER BY "gameId", "junjoUserId", {_OLDEST_FIRST}
"""


def assign_player_ids(source: Source) -> None:
    """In the order of the internal ids, which is the order in which the original first saw them."""
    source.player_ids.assign(
        source.query(f"""
            SELECT "junjoUserId", "gameId"
            FROM ({_MENTIONED} UNION SELECT "gameId", "junjoUserId" FROM "ExternalIdentity") m
            WHERE "junjoUserId" IS NOT NULL ORDER BY "junjoUserId" COLLATE "C"
        """)
    )


def players(source: Source, report: Report) -> Iterator[Player]:
    place = f'row_number() OVER (PARTITION BY "junjoUserId", "gameId" ORDER BY {_OLDEST_FIRST}) AS place'
    for row in source.table("ExternalIdentity", also=place):
        note_long_ids(report, f"user {row.junjoUserId}", row.externalUserId)
        person, row_id = row.junjoUserId, source.player_ids.of(row.gameId, row.junjoUserId)
        if row.place > 1:
            report.note(Finding.SECOND_NAME, row.externalUserId)
            person, row_id = new_id(), new_id()
        yield Player(
            id=row_id,
            game_id=row.gameId,
            user_id=row.externalUserId,
            junjo_user_id=person,
            own_junjo_user_id=person,
            created_at=row.createdAt,
        )


def joined_name(game: str, user: str) -> tuple[str, str]:
    """SQL for a column `name`, which is the game's id for the user, and for the join that it needs."""
    name = f'coalesce(n."externalUserId", {_stand_in_name(game, user)})'
    return (
        f"CASE WHEN {user} IS NOT NULL THEN {name} END AS name",
        f'LEFT JOIN ({_FIRST_NAMES}) n ON n."gameId" = {game} AND n."junjoUserId" = {user}',
    )


def _stand_in_name(game: str, user: str) -> str:
    """SQL for the id of a user who has none in the game: the internal one, as the original shows them.

    A game that sent that id back has made another player of it, so then it gets a suffix.
    """
    return f"""{user} || CASE WHEN EXISTS (
        SELECT FROM "ExternalIdentity" taken WHERE taken."gameId" = {game} AND taken."externalUserId" = {user}
    ) THEN '-unnamed' ELSE '' END"""


def unnamed_players(source: Source, report: Report) -> Iterator[Player]:
    for row in source.query(f"""
        SELECT m.*, {_stand_in_name('m."gameId"', 'm."junjoUserId"')} AS name,
            coalesce(u."createdAt", g."createdAt") AS since
        FROM ({_MENTIONED} EXCEPT SELECT "gameId", "junjoUserId" FROM "ExternalIdentity") m
        JOIN "Game" g ON g.id = m."gameId" LEFT JOIN "JunjoUser" u ON u.id = m."junjoUserId"
        WHERE m."junjoUserId" IS NOT NULL
    """):
        report.note(Finding.NO_NAME, row.name)
        yield Player(
            id=source.player_ids.of(row.gameId, row.junjoUserId),
            game_id=row.gameId,
            user_id=row.name,
            junjo_user_id=row.junjoUserId,
            own_junjo_user_id=row.junjoUserId,
            created_at=row.since,
        )
    for row in source.query(f"""
        SELECT id FROM "JunjoUser" EXCEPT SELECT "junjoUserId" FROM "ExternalIdentity"
        EXCEPT SELECT "junjoUserId" FROM ({_MENTIONED}) m
    """):
        report.note(Finding.UNUSED_USER, row.id)
