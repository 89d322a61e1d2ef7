"""Groups, members and invitations. Nothing is normalised: a lapsed ban is still a ban here too."""

from collections.abc import Iterator

from deployment.importer.players import joined_name
from deployment.importer.report import Finding, Report
from deployment.importer.source import Source
from deployment.importer.values import indexable_target, note_long_ids, read_json
from groups.models import Group, Invitation, Member, Relationship, Status
from groups.services.lifecycle import RESTORE_WINDOW
from junjo import clock
from junjo.names.folding import fold


def groups(source: Source, report: Report) -> Iterator[Group]:
    overdue = clock.now() - RESTORE_WINDOW
    for row in source.table(
        "Group",
        also="coalesce(m.active, 0) AS active, a.latest, r.id IS NOT NULL AS has_role",
        rest="""
            LEFT JOIN (
                SELECT "groupId", count(*) AS active FROM "GroupMember" WHERE status = 'active' GROUP BY 1
            ) m ON m."groupId" = t.id
            LEFT JOIN (SELECT "groupId", max("createdAt") AS latest FROM "AuditEntry" GROUP BY 1) a
                ON a."groupId" = t.id
            LEFT JOIN "Role" r ON r.id = t."defaultRoleId" AND r."groupId" = t.id
        """,
    ):
        note_long_ids(report, f"group {row.id}", row.defaultRoleId)
        if row.softDeletedAt and row.softDeletedAt < overdue:
            report.note(Finding.OVERDUE_GROUP, row.id)
        elif row.defaultRoleId is not None:
            report.note(Finding.DEFAULT_ROLE if row.has_role else Finding.DANGLING_DEFAULT_ROLE, row.id)
        yield Group(
            id=row.id,
            game_id=row.gameId,
            kind=row.kind,
            name=row.name,
            folded_name=fold(row.name),
            visibility=row.visibility,
            metadata=read_json(row.metadata, row.id, report, is_metadata=True),
            default_role_id=row.defaultRoleId,
            parent_id=row.parentGroupId,
            passcode_hash=row.passcodeHash,
            created_at=row.createdAt,
            updated_at=row.updatedAt,
            soft_deleted_at=row.softDeletedAt,
            member_count=row.active,
            last_audit_at=row.latest,
        )


def members(source: Source, report: Report) -> Iterator[Member]:
    name, naming = joined_name('g."gameId"', 't."junjoUserId"')
    for row in source.table(
        "GroupMember",
        also=f'g."gameId", {name}, entry.invitation, entry.returned, granted.id IS NOT NULL AS has_grants',
        rest=f"""
            JOIN "Group" g ON g.id = t."groupId"
            {naming}
            LEFT JOIN (
                SELECT DISTINCT ON (1) payload->>'memberId' AS member, payload->>'invitationId' AS invitation,
                    CASE WHEN count(*) OVER (PARTITION BY payload->>'memberId') > 1 THEN "createdAt" END
                        AS returned
                FROM "AuditEntry" WHERE action = 'member.joined' ORDER BY 1, "createdAt" DESC, id DESC
            ) entry ON entry.member = t.id
            LEFT JOIN (
                SELECT "groupMemberId" AS id FROM "MemberRole"
                UNION SELECT "groupMemberId" FROM "MemberPermissionOverride" WHERE "grant"
            ) granted ON granted.id = t.id
            ORDER BY t.id
        """,
    ):
        if row.has_grants and row.status != Status.ACTIVE:
            report.note(Finding.GONE_WITH_ROLES, row.id)
        yield Member(
            id=row.id,
            group_id=row.groupId,
            player_id=source.player_ids.of(row.gameId, row.junjoUserId),
            user_id=row.name,
            folded_user_id=fold(row.name),
            status=row.status,
            metadata=read_json(row.metadata, row.id, report, is_metadata=True),
            notes_public=row.notesPublic,
            notes_private=row.notesPrivate,
            invitation_id=row.invitation,
            joined_at=row.joinedAt,
            returned_at=row.returned,
            left_at=row.leftAt,
            banned_until=row.bannedUntil,
        )


def relationships(source: Source, report: Report) -> Iterator[Relationship]:
    for row in source.table("GroupRelationship"):
        if row.setByUserId is not None:
            report.note(Finding.UNUSED_VALUE, "GroupRelationship.setByUserId")
        yield Relationship(group_id=row.groupAId, other_id=row.groupBId, type=row.type, since=row.since)


def invitations(source: Source, report: Report) -> Iterator[Invitation]:
    now = clock.now()
    for row in source.table(
        "Invitation",
        also='r.id IS NOT NULL AS has_role, pg_column_size(t."targetUserId") AS target_bytes',
        rest='LEFT JOIN "Role" r ON r.id = t."roleId" AND r."groupId" = t."groupId"',
    ):
        invitation = Invitation(
            id=row.id,
            group_id=row.groupId,
            code=row.code,
            role_id=row.roleId,
            target_user_id=indexable_target(row.targetUserId, row.target_bytes, row.id, report),
            use_count=0 if row.usedAt is None else 1,
            created_at=row.createdAt,
            expires_at=row.expiresAt,
            used_at=row.usedAt,
            used_by=row.usedByUserId,
        )
        note_long_ids(report, f"invitation {row.id}", row.roleId, row.targetUserId)
        if row.roleId is not None and row.usedAt is None and not invitation.is_expired_at(now):
            report.note(Finding.INVITATION_ROLE if row.has_role else Finding.DANGLING_INVITATION_ROLE, row.id)
        if row.createdByUserId is not None:
            report.note(Finding.UNUSED_VALUE, "Invitation.createdByUserId")
        yield invitation
