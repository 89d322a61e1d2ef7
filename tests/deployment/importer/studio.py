"""A small source with each thing that an importer could get wrong. A user's internal id is `c` + name."""

from datetime import timedelta
from functools import partial
from random import Random

from tests.support.original import THEN, original_hash

KEY, REVOKED_KEY = "jk_live.the-secret", "jk_dead.another-secret"
PASSCODE, WEBHOOK_SECRET, CODE = "sésame ", "a-signing-secret-of-old", "00112233aabbccdd"
AWKWARD = "tab\there \\N \\. 'quoted'\r\n🦦"
# Only the second is too much for an index, since the first compresses.
LONG_ID, NOISE = "x" * 5000, Random(1).randbytes(3000).hex()
BULK_INVITES = [f"cbulk{n:020d}" for n in range(12)]
LATER = THEN + timedelta(days=1)


def nested(levels):
    return '{"a": ' * levels + '"]}"' + "}" * levels


def fill(original, webhook_url="http://127.0.0.1:1/hook"):
    original.create_tables("Old Junjo")
    config = {"friends": {"maxFriends": 1, "tags": {"maxPerUser": 0}, "visibility": {"default": "public"}}}
    original.add("Game", id="cgame", name="Emberline", config=config, networkId="studio")
    original.add("Game", id="cgame2", name="Sequel")
    for key, revoked in ((KEY, None), (REVOKED_KEY, LATER)):
        prefix, secret = key.split(".")
        hashed = original_hash(secret)
        original.add(
            "ApiKey", id=prefix, gameId="cgame", prefix=prefix, hashedSecret=hashed, revokedAt=revoked
        )
    for part in (_players, _groups, _history, _friends):
        part(original)
    _webhooks(original, webhook_url)
    original.execute('CREATE TABLE "Pet" (id text); ALTER TABLE "Group" ADD "2nd motto" text')
    return f"{original.url}?schema=Old%20Junjo&connection_limit=5&pool_timeout=10&pgbouncer=true"


def _players(original):
    identity = partial(original.add, "ExternalIdentity", gameId="cgame")
    for name in ("ada", "bo", "cy", "di", "ed", "mod"):
        original.add("JunjoUser", id=f"c{name}")
        identity(id=f"i{name}", junjoUserId=f"c{name}", externalUserId=name)
    for user in ("clong", "cghost", "cnobody"):
        original.add("JunjoUser", id=user)
    identity(id="ilong", junjoUserId="clong", externalUserId=LONG_ID)
    identity(id="ialias", junjoUserId="cada", externalUserId="ada-again", createdAt=LATER)
    identity(id="isequel", junjoUserId="cada", externalUserId="ADA", gameId="cgame2")


def _groups(original):
    group = partial(original.add, "Group", gameId="cgame", kind="guild", visibility="public")
    group(id="cchild", name="NULL", parentGroupId="cguild", defaultRoleId="gone", metadata=nested(1500))
    group(id="cguild", name=AWKWARD, defaultRoleId="cscout", passcodeHash=original_hash(PASSCODE))
    group(id="cdeleted", name="Deleted", softDeletedAt=THEN.replace(year=2020))
    original.add("GroupRelationship", groupAId="cguild", groupBId="cchild", type="ally")
    member = partial(original.add, "GroupMember", groupId="cguild", status="active")
    member(id="mada", junjoUserId="cada", notesPublic="", metadata='{"big": 1e21}')
    member(id="mbo", junjoUserId="cbo", status="kicked", leftAt=LATER, metadata=nested(40))
    member(id="mcy", junjoUserId="ccy", status="banned", leftAt=THEN, bannedUntil=LATER)
    member(id="mghost", junjoUserId="cghost")
    for role in ("cscout", "cwarden"):
        original.add("Role", id=role, groupId="cguild", name=role, priority=3)
        original.add("RolePermission", roleId=role, permissionKey="vault.open")
        original.add("MemberRole", groupMemberId="mada", roleId=role)
    original.add("MemberRole", groupMemberId="mbo", roleId="cscout")
    original.add("MemberPermissionOverride", groupMemberId="mada", permissionKey="chat", grant=False)
    original.add("PermissionDef", id="p1", gameId="cgame", key="unused.now")
    invitation = partial(original.add, "Invitation", groupId="cguild")
    invitation(id="copen", code=CODE, roleId="cwarden", expiresAt="12026-01-01")
    invitation(id="cdangling", code="inv_dangling", roleId="gone", targetUserId="stranger")
    invitation(id="cused", code="inv_used", usedAt=LATER, usedByUserId="cada")
    invitation(id="cnoise", code="inv_noise", targetUserId=NOISE)
    invitation(id="clong", code="inv_long", targetUserId=LONG_ID)


def _history(original):
    entry = partial(original.add, "AuditEntry", gameId="cgame", groupId="cguild")
    for entry_id in BULK_INVITES[::2] + BULK_INVITES[1::2]:
        entry(id=entry_id, action="member.invited", targetId=f"invitee-{entry_id}")
    joined = {"memberId": "mada", "invitationId": "cused"}
    entry(
        id="cj", action="member.joined", targetId="ada", actorUserId="cada", payload=joined, createdAt=LATER
    )
    entry(id="cseed", action="invitation.created", groupId="cchild")
    entry(id="cseed2", action="role.assigned", groupId="cchild", targetId=NOISE)
    # More than a batch, so that the table's indexes are built afterwards.
    original.execute("""
        INSERT INTO "AuditEntry" (id, "gameId", action)
        SELECT 'cfill' || n, 'cgame2', 'game.user.banned' FROM generate_series(1, 1000) n
    """)
    ban = {"gameId": "cgame", "junjoUserId": "ced", "reason": "spam"}
    original.add("GameBan", id="cban", bannedByUserId="cmod", **ban)
    original.add("BanHistory", id="chistory", scope="game", kind="set", actorJunjoUserId="cmod", **ban)


def _friends(original):
    for row in (
        *("ada friend bo", "bo friend ada", "bo request ada"),
        *("ada friend cy", "cy friend ada"),
        *("ada friend di", "di blocked ada", "ada request di"),
        *("bo friend cy", "di request ed", "ed request di"),
    ):
        actor, kind, target = row.split()
        original.add(
            "UserRelationship",
            id=row.replace(" ", "-"),
            gameId="cgame",
            actorJunjoUserId=f"c{actor}",
            targetJunjoUserId=f"c{target}",
            type=kind,
            createdAt=LATER if row == "di request ed" else THEN,
            respondedAt=LATER if kind == "friend" else None,
        )
    original.add("FriendTag", id="ctag", gameId="cgame", junjoUserId="cada", name="Raid")
    for side in ("ada-friend-bo", "ada-friend-di"):
        original.add("UserRelationshipTag", userRelationshipId=side, friendTagId="ctag")
    original.add("UserVisibility", gameId="cgame", junjoUserId="cada", friendsListVisibility="public")
    original.add("UserVisibility", gameId="cgame", junjoUserId="cbo", friendsListVisibility="guild-only")


def _webhooks(original, url):
    endpoint = partial(original.add, "WebhookEndpoint", gameId="cgame", secret=WEBHOOK_SECRET)
    endpoint(id="chook", url=url, consecutiveFailures=24)
    endpoint(id="coff", url=url, events=["member.left"], disabledAt=LATER)
    endpoint(id="codd", url="http://127.0.0.1:1\\odd", events=["member.left"])
    for delivery_id, to, status in (
        ("cd1", "chook", "pending"),
        ("cd2", "chook", "delivered"),
        ("cd3", "coff", "pending"),
    ):
        event = {"id": f"event-{delivery_id}", "type": "friend.removed", "gameId": "cgame"}
        original.add(
            "WebhookDelivery",
            id=delivery_id,
            webhookEndpointId=to,
            eventId=event["id"],
            payload=event | {"occurredAt": "2026-08-01T12:00:00.123Z"},
            status=status,
            nextAttemptAt=THEN if status == "pending" else None,
        )
