"""Roles, and who holds what."""

from collections.abc import Iterator

from deployment.importer.report import Finding, Report
from deployment.importer.source import Source
from groups.models import Grant, Override, PermissionKey, Role, RoleAssignment


def roles(source: Source, report: Report) -> Iterator[Role]:
    for row in source.table("Role"):
        yield Role(
            id=row.id,
            group_id=row.groupId,
            name=row.name,
            priority=row.priority,
            color=row.color,
            is_default=row.isDefault,
            created_at=row.createdAt,
        )


def assignments(source: Source, report: Report) -> Iterator[RoleAssignment]:
    for row in source.table("MemberRole"):
        yield RoleAssignment(member_id=row.groupMemberId, role_id=row.roleId)


def catalog(source: Source, report: Report) -> Iterator[PermissionKey]:
    for row in source.table("PermissionDef"):
        if row.description is not None:
            report.note(Finding.UNUSED_VALUE, "PermissionDef.description")
        yield PermissionKey(game_id=row.gameId, key=row.key, created_at=row.createdAt)


def grants(source: Source, report: Report) -> Iterator[Grant]:
    for row in source.table("RolePermission"):
        yield Grant(role_id=row.roleId, permission=row.permissionKey)


def overrides(source: Source, report: Report) -> Iterator[Override]:
    for row in source.table("MemberPermissionOverride"):
        if row.setByUserId is not None:
            report.note(Finding.UNUSED_VALUE, "MemberPermissionOverride.setByUserId")
        yield Override(
            member_id=row.groupMemberId, permission=row.permissionKey, granted=row.grant, set_at=row.setAt
        )
