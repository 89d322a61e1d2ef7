"""Whether the player who made an invitation could still make it, as a condition that lists can filter by.

It says in SQL what `Write.INVITE` needs in `groups.rules.table`, and a test holds the two equal. As nested
querysets it would take far longer to build than to run.
"""

from functools import cache
from string import Formatter
from typing import Any

from django.db import models
from django.db.models import F

from groups.models.permissions import CHAT_PERMISSION
from junjo.db.expiry import in_force_sql

_RENAMED_RIGHT = {
    "postgresql": "CAST(p.rules AS json) -> 'rights' ->> '{right}'",
    "sqlite": "json_extract(p.rules, '$.rights.{right}')",
}


def _holds(right: str, vendor: str) -> str:
    """As in a permission check, an override decides, or else a role, or else ownership."""
    permission = f"""COALESCE(
        (SELECT {_RENAMED_RIGHT[vendor].format(right=right)} FROM groups_kindpolicy p
         WHERE p.game_id = g.game_id AND p.kind = g.kind),
        'junjo.{right}')"""
    return f"""COALESCE(
        (SELECT o.granted FROM groups_override o
         WHERE o.member_id = m.id AND o.permission = {permission}
           AND {in_force_sql("o.expires_at", "{at}")}),
        (SELECT TRUE FROM groups_roleassignment a
         WHERE a.member_id = m.id AND {in_force_sql("a.expires_at", "{at}")}
           AND (SELECT 1 FROM groups_grant k WHERE k.role_id = a.role_id AND k.permission = {permission}) = 1
         LIMIT 1),
        g.owner_user_id = m.user_id)"""


# An id that names none of the group's roles promises nothing, and is refused on accepting.
# EXCEPT reads each side once, where a subquery for each permission would read all the maker's roles again.
_MAY_GIVE_ROLE = f"""NOT EXISTS (
    SELECT 1 FROM groups_role r WHERE r.id = {{role_id}} AND r.group_id = g.id AND (
        EXISTS (SELECT 1 FROM groups_override o
                WHERE o.member_id = m.id AND NOT o.granted AND {in_force_sql("o.expires_at", "{at}")}
                  AND (SELECT 1 FROM groups_grant k
                       WHERE k.role_id = r.id AND k.permission = o.permission) = 1)
        OR COALESCE(g.owner_user_id <> m.user_id, TRUE) AND (
            NOT EXISTS (SELECT 1 FROM groups_roleassignment a
                        WHERE a.member_id = m.id AND a.expires_at IS NULL
                          AND (SELECT h.priority FROM groups_role h WHERE h.id = a.role_id) > r.priority)
            OR EXISTS (SELECT k.permission FROM groups_grant k
                       WHERE k.role_id = r.id AND k.permission <> '{CHAT_PERMISSION}'
                       EXCEPT
                       SELECT k.permission FROM groups_roleassignment a
                       JOIN groups_grant k ON k.role_id = a.role_id
                       WHERE a.member_id = m.id AND a.expires_at IS NULL
                       EXCEPT
                       SELECT o.permission FROM groups_override o
                       WHERE o.member_id = m.id AND o.granted AND o.expires_at IS NULL))))"""

_IS_BEING_REVOKED = """EXISTS (
    SELECT 1 FROM groups_pendingrevocation v
    WHERE v.maker_id = {created_by_id} AND v.made_until >= {created_at}
      AND (v.group_id IS NULL OR v.group_id = {group_id})
      AND (v.target_id IS NULL
           OR (SELECT u.user_id FROM games_player u WHERE u.id = v.target_id) = {target_user_id}))"""

_IS_BANNED_FROM_GAME = f"""EXISTS (
    SELECT 1 FROM groups_gameban b
    WHERE b.player_id = {{created_by_id}} AND {in_force_sql("b.expires_at", "{at}")})"""


def _maker_could_make_it(vendor: str) -> str:
    return f"""NOT {_IS_BANNED_FROM_GAME} AND EXISTS (
        SELECT 1 FROM groups_member m JOIN groups_group g ON g.id = m.group_id
        WHERE m.group_id = {{group_id}} AND m.status = 'active'
          AND m.user_id = (SELECT u.user_id FROM games_player u WHERE u.id = {{created_by_id}})
          AND {_holds("invite", vendor)}
          AND ({{role_id}} IS NULL OR {_holds("assign", vendor)} AND {_MAY_GIVE_ROLE}))"""


@cache
def _template(vendor: str, revocations: bool, maker: bool) -> list[tuple[str, str | None]]:
    """Pieces of SQL, each with the name of the value that follows it."""
    sql = f"""CASE
        WHEN {{created_by_id}} IS NULL OR {{used_at}} IS NOT NULL THEN TRUE
        WHEN {_IS_BEING_REVOKED if revocations else "FALSE"} THEN FALSE
        ELSE {_maker_could_make_it(vendor) if maker else "TRUE"} END"""
    return [(text, name) for text, name, _, _ in Formatter().parse(" ".join(sql.split()))]


class IsValid(models.Func):
    """Of an invitation's row. It is true of the server's, and of spent ones, which are records.

    It has two halves, and either can be left out: no revocation is pending, and the maker could make it.
    """

    COLUMNS = ("group_id", "role_id", "target_user_id", "created_by_id", "created_at", "used_at")
    output_field = models.BooleanField()

    def __init__(self, at: Any, *, revocations: bool = True, maker: bool = True) -> None:
        super().__init__(*map(F, self.COLUMNS), at)
        self.halves = revocations, maker

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **kwargs: Any) -> tuple[str, list[Any]]:
        compiled = map(compiler.compile, self.get_source_expressions())
        values = dict(zip((*self.COLUMNS, "at"), compiled, strict=True))
        sql = ""
        params: list[Any] = []
        for text, name in _template(connection.vendor, *self.halves):
            value_sql, value_params = values[name] if name else ("", ())
            sql += text + value_sql
            params += value_params
        return sql, params
