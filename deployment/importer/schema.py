"""The original's tables, as every published version has them, and the check that a source has them too."""

from collections.abc import Mapping

from deployment.importer.report import Finding, Report
from junjo.errors import BadRequest

_COLUMNS = {
    "Game": "id name createdAt updatedAt config networkId",
    "ApiKey": "id gameId prefix hashedSecret createdAt revokedAt",
    "JunjoUser": "id createdAt",
    "ExternalIdentity": "id gameId junjoUserId externalUserId createdAt",
    "Group": (
        "id gameId kind name visibility metadata defaultRoleId parentGroupId createdAt updatedAt"
        " softDeletedAt passcodeHash passcodeSetAt"
    ),
    "GroupMember": (
        "id groupId junjoUserId status metadata notesPublic notesPrivate joinedAt leftAt bannedUntil"
    ),
    "Role": "id groupId name priority color isDefault createdAt updatedAt",
    "MemberRole": "groupMemberId roleId assignedAt",
    "PermissionDef": "id gameId key description createdAt",
    "RolePermission": "roleId permissionKey grantedAt",
    "MemberPermissionOverride": "groupMemberId permissionKey grant setAt setByUserId",
    "GroupRelationship": "groupAId groupBId type since setByUserId",
    "Invitation": (
        "id groupId code roleId targetUserId createdByUserId createdAt expiresAt usedAt usedByUserId"
    ),
    "AuditEntry": "id groupId actorUserId action targetId payload createdAt gameId",
    "WebhookEndpoint": "id gameId url secret events createdAt disabledAt format consecutiveFailures",
    "WebhookDelivery": (
        "id webhookEndpointId eventId payload status attemptCount responseStatus lastAttemptAt"
        " nextAttemptAt createdAt"
    ),
    "GameBan": "id gameId junjoUserId bannedAt expiresAt reason bannedByUserId",
    "BanHistory": "id gameId junjoUserId scope groupId kind reason expiresAt eventAt actorJunjoUserId",
    "UserRelationship": "id gameId actorJunjoUserId targetJunjoUserId type createdAt respondedAt metadata",
    "FriendTag": "id gameId junjoUserId name color createdAt",
    "UserRelationshipTag": "userRelationshipId friendTagId taggedAt",
    "UserVisibility": "gameId junjoUserId friendsListVisibility updatedAt",
}
TABLES = {table: columns.split() for table, columns in _COLUMNS.items()}
LEDGER = "_prisma_migrations"
UPGRADE = "start the original 0.3 against it once, so that it migrates"


def columns(table: str, alias: str = "t") -> str:
    """For a SELECT. Never `*`: a fork may have more."""
    return ", ".join(f'{alias}."{column}"' for column in TABLES[table])


def check_schema(found: Mapping[str, list[str]], schema: str, report: Report) -> None:
    """It is recognised by its columns, since a schema that was pushed has no ledger."""
    if not {"Game", "JunjoUser", "ExternalIdentity"} <= found.keys():
        raise BadRequest(
            f"the source has no tables of the original Junjo that this user can read in {schema!r};"
            " check the URL's user, database and ?schema="
        )
    for table, wanted in TABLES.items():
        if missing := [column for column in wanted if column not in found.get(table, [])]:
            what = f'the column "{table}"."{missing[0]}"' if table in found else f'the table "{table}"'
            raise BadRequest(f"the source's schema is unknown, as it lacks {what}; if it is old, {UPGRADE}")
    for table, present in found.items():
        if table in TABLES:
            for column in sorted(set(present) - set(TABLES[table])):
                report.note(Finding.UNKNOWN_SCHEMA, f"{table}.{column}")
        elif table != LEDGER:
            report.note(Finding.UNKNOWN_SCHEMA, table)
