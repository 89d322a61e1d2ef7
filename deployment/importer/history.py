"""Bans and the audit log."""

from collections.abc import Iterator

from audit.entries.actions import AuditAction
from audit.models import AuditEntry
from deployment.importer.players import joined_name
from deployment.importer.report import Finding, Report
from deployment.importer.source import Source
from deployment.importer.values import indexable_target, read_json
from games.actors import ActorType
from games.models import GameBan
from groups.models import BanRecord


def game_bans(source: Source, report: Report) -> Iterator[GameBan]:
    for row in source.table("GameBan"):
        yield GameBan(
            id=row.id,
            game_id=row.gameId,
            player_id=source.player_ids.of(row.gameId, row.junjoUserId),
            reason=row.reason,
            banned_by_id=source.player_ids.optional(row.gameId, row.bannedByUserId),
            banned_at=row.bannedAt,
            expires_at=row.expiresAt,
        )


def ban_records(source: Source, report: Report) -> Iterator[BanRecord]:
    for row in source.table("BanHistory"):
        yield BanRecord(
            id=row.id,
            player_id=source.player_ids.of(row.gameId, row.junjoUserId),
            group_id=row.groupId,
            kind=row.kind,
            reason=row.reason,
            expires_at=row.expiresAt,
            actor_id=source.player_ids.optional(row.gameId, row.actorJunjoUserId),
            event_at=row.eventAt,
        )


def audit_entries(source: Source, report: Report) -> Iterator[AuditEntry]:
    """Entries of one millisecond keep it. They are ordered by id, there and here."""
    known = set(AuditAction.values)
    name, naming = joined_name('t."gameId"', 't."actorUserId"')
    also = f'{name}, pg_column_size(t."targetId") AS target_bytes'
    # In order of time, most of the target's indexes only grow at their ends.
    for row in source.table("AuditEntry", also=also, rest=f'{naming} ORDER BY t."createdAt"'):
        if row.action not in known:
            report.note(Finding.UNKNOWN_ACTION, row.action)
        yield AuditEntry(
            id=row.id,
            game_id=row.gameId,
            group_id=row.groupId,
            action=row.action,
            actor_id=source.player_ids.optional(row.gameId, row.actorUserId),
            actor_user_id=row.actorUserId,
            actor_type=None if row.name is None else ActorType.PLAYER.value,
            actor_name=row.name,
            target_id=indexable_target(row.targetId, row.target_bytes, row.id, report),
            payload=read_json(row.payload, row.id, report),
            created_at=row.createdAt,
        )
