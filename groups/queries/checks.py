"""Permission checks: one indexed query, however many are asked, and no cache to go stale."""

import sqlite3
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from functools import cache
from typing import Any, Literal, NamedTuple, NotRequired, TypedDict

import orjson
from django.db import connection

from groups.models import Grant, Group, Member, Override, RoleAssignment
from groups.models.permissions import CHAT_PERMISSION
from junjo import clock
from junjo.db.expiry import in_force_sql
from junjo.db.prepared import packed, run_packed
from junjo.errors import NotFound

MAX_ANCESTORS = 100


class Question(NamedTuple):
    user_id: str
    group_id: str
    permission: str


class VerdictWire(TypedDict):
    allowed: bool
    source: Literal["none", "default", "role", "override", "owner"]
    viaRoleId: NotRequired[str]
    viaGroupId: NotRequired[str]


class EffectivePermissionWire(VerdictWire):
    permission: str


class GroupMissing(NotFound):
    def __init__(self, position: int) -> None:
        super().__init__("group not found")
        self.position = position


# The questions as rows. A list travels as one JSON parameter, so that the statement's text never varies.
_ONE = "SELECT 0, CAST(%s AS text), CAST(%s AS text), CAST(%s AS text)"
_MANY = {
    "postgresql": """SELECT n - 1, item ->> 0, item ->> 1, item ->> 2
                     FROM jsonb_array_elements(%s::jsonb) WITH ORDINALITY AS items(item, n)""",
    "sqlite": """SELECT key, json_extract(value, '$[0]'), json_extract(value, '$[1]'),
                        json_extract(value, '$[2]')
                 FROM json_each(%s)""",
}

# Subqueries rather than joins, here and below: they leave the planner no choice but the indexes.
_ANCESTORS = f"""
    UNION ALL
    SELECT n, depth + 1, user_id, permission,
           (SELECT p.id FROM groups_group p
            WHERE p.id = (SELECT g.parent_id FROM groups_group g WHERE g.id = steps.group_id)
              AND p.soft_deleted_at IS NULL),
           is_owner
    FROM steps WHERE group_id IS NOT NULL AND is_owner IS NOT NULL AND depth < {MAX_ANCESTORS}
"""

_IS_BANNED = f"""
    (SELECT 1 FROM groups_member m
     WHERE m.group_id = askers.group_id AND m.user_id = askers.user_id
       AND m.status = 'banned' AND {in_force_sql("m.banned_until", "%s")})
"""
# For each question and each group that may decide it: is the player active there, and if so, what
# their override says and which role grants the key; or else, are they banned. `is_owner` is about the
# group that was asked about, and null if the game has no such group.
_VERDICTS = """
    WITH RECURSIVE asked (n, user_id, group_id, permission) AS ({asked}),
    steps (n, depth, user_id, permission, group_id, is_owner) AS (
        SELECT n, 0, user_id, permission, group_id {as_stored},
               (SELECT COALESCE(g.owner_user_id = asked.user_id, FALSE) FROM groups_group g
                WHERE g.id = asked.group_id AND g.game_id = %s AND g.soft_deleted_at IS NULL)
        FROM asked
        {ancestors}
    ),
    askers AS {materialized} (
        SELECT n, depth, group_id, user_id, permission, is_owner,
               (SELECT m.id FROM groups_member m
                WHERE m.group_id = steps.group_id AND m.user_id = steps.user_id
                  AND m.status = 'active') AS member_id
        FROM steps
    )
    SELECT n, depth, group_id, member_id IS NOT NULL,
           (SELECT o.granted FROM groups_override o
            WHERE o.member_id = askers.member_id AND o.permission = askers.permission
              AND {override_in_force}),
           (SELECT a.role_id FROM groups_roleassignment a
            WHERE a.member_id = askers.member_id AND {role_in_force}
              AND (SELECT 1 FROM groups_grant k
                   WHERE k.role_id = a.role_id AND k.permission = askers.permission) = 1
            ORDER BY (SELECT r.priority FROM groups_role r WHERE r.id = a.role_id) DESC, a.role_id DESC
            LIMIT 1),
           is_owner,
           {is_banned}
    FROM askers
"""


@cache
def _statement(many: bool, inherit: bool) -> str:
    lacks_hint = connection.vendor == "sqlite" and sqlite3.sqlite_version_info < (3, 35)
    sql = _VERDICTS.format(
        asked=_MANY[connection.vendor] if many else _ONE,
        ancestors=_ANCESTORS if inherit else "",
        # Both halves of a recursive query must have one collation.
        as_stored='COLLATE "C"' if connection.vendor == "postgresql" else "",
        materialized="" if lacks_hint else "MATERIALIZED",
        override_in_force=in_force_sql("o.expires_at", "%s"),
        role_in_force=in_force_sql("a.expires_at", "%s"),
        is_banned=_IS_BANNED if inherit else "NULL",
    )
    return packed(sql, columns=8)


def check(
    game_id: str, questions: Sequence[Question], *, inherit: bool, at: datetime | None = None
) -> list[VerdictWire]:
    """Decide in order, and raise for the first question whose group is missing."""
    verdicts = []
    for position, verdict in enumerate(verdicts_for(game_id, questions, inherit=inherit, at=at)):
        if verdict is None:
            raise GroupMissing(position)
        verdicts.append(verdict)
    return verdicts


def verdicts_for(
    game_id: str, questions: Sequence[Question], *, inherit: bool, at: datetime | None = None
) -> list[VerdictWire | None]:
    """The verdicts, with None for a missing group. `at` is the time by which expiries are judged.

    An override decides, or else a role, or else ownership. With `inherit` the first two are looked for in
    each ancestor too, nearest first, as far as a group that has banned the player.
    """
    verdicts: list[VerdictWire | None] = []
    is_settled = False
    for _, depth, group_id, is_active, override, role_id, is_owner, is_banned in _steps(
        game_id, questions, inherit=inherit, at=at
    ):
        verdict: VerdictWire
        if is_owner is None:
            verdicts.append(None)
            continue
        if depth == 0:
            verdict = {"allowed": False, "source": "default" if is_active else "none"}
            if is_active and questions[len(verdicts)].permission == CHAT_PERMISSION:
                verdict = {"allowed": True, "source": "default"}
            if is_owner and is_active:
                verdict = {"allowed": True, "source": "owner"}
            verdicts.append(verdict)
        elif is_settled:
            continue
        if override is not None:
            verdict = {"allowed": bool(override), "source": "override"}
        elif role_id is not None:
            verdict = {"allowed": True, "source": "role", "viaRoleId": role_id}
        else:
            is_settled = bool(is_banned)
            continue
        if inherit:
            verdict["viaGroupId"] = group_id
        verdicts[-1], is_settled = verdict, True
    return verdicts


def _steps(game_id: str, questions: Sequence[Question], *, inherit: bool, at: datetime | None) -> list[Any]:
    """The statement's rows, by question and then nearest group first."""
    many = len(questions) != 1
    asked = [orjson.dumps(questions, default=tuple).decode()] if many else questions[0]
    times = [clock.for_sql(at or clock.now())] * (3 if inherit else 2)
    return sorted(run_packed(_statement(many, inherit), [*asked, game_id, *times]))


def effective_permissions(group: Group, user_id: str, *, inherit: bool) -> list[EffectivePermissionWire]:
    """Every key that a role or an override decides for this player, denials included.

    A check for each key would read all the player's roles each time. A test holds the two ways equal.
    """
    decided: dict[str, VerdictWire] = {}
    for group_id in _deciding_groups(group, user_id, inherit=inherit):
        member = Member.objects.filter(group_id=group_id, user_id=user_id).values("id")[:1]
        via: Any = {"viaGroupId": group_id} if inherit else {}
        for key, granted in Override.objects.filter(member=member).values_list("permission", "granted"):
            decided.setdefault(key, {"allowed": granted, "source": "override", **via})
        held = RoleAssignment.objects.filter(member=member, role__grants__isnull=False)
        grants = held.order_by("-role__priority", "-role_id").values_list(
            "role__grants__permission", "role_id"
        )
        for key, role_id in grants.iterator():
            decided.setdefault(key, {"allowed": True, "source": "role", "viaRoleId": role_id, **via})
    return [{"permission": key, **decided[key]} for key in sorted(decided)]


def _deciding_groups(group: Group, user_id: str, *, inherit: bool) -> Iterator[str]:
    """The ids of those in which a check looks and the player is active, nearest first."""
    for _, _, group_id, is_active, *_, is_banned in _steps(
        group.game_id, [Question(user_id, group.id, "")], inherit=inherit, at=None
    ):
        if is_banned:
            return
        if is_active:
            yield group_id


def not_held_permanently(member: Member | None, keys: Collection[str], *, is_owner: bool) -> set[str]:
    """Those of the keys that a check in the member's own group denies now, or will once all has run out."""
    if member is None or not member.is_active:
        return set(keys)
    overrides = list(member.overrides.values_list("permission", "granted", "expires_at"))
    denied = {key for key, granted, _ in overrides if not granted}
    if is_owner:
        return denied.intersection(keys)
    roles = RoleAssignment.objects.filter(member=member, expires_at=None).values("role_id")
    held = set(Grant.objects.filter(role_id__in=roles).values_list("permission", flat=True).distinct())
    held.add(CHAT_PERMISSION)
    held.update(key for key, granted, expires_at in overrides if granted and expires_at is None)
    return set(keys) - (held - denied)
