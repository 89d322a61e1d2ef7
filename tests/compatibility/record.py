"""Fill a database through a release's own server, and keep it with the responses that the release gave.

In a checkout of the release: scripts/with-postgres .venv/bin/python /path/to/record.py FOLDER
"""

import gzip
import json
import re
import sqlite3
import subprocess
import sys
import tempfile
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

sys.path[0] = str(Path.cwd())

from tests.support.receivers import Receiver
from tests.support.servers import Deployment, wait_for
from tests.support.streams import listen

FAR = "2099-01-01T00:00:00Z"


def fill_webhooks(game, receiver):
    """With the worker running: one delivery that succeeds, and one that waits to be tried again."""
    endpoint, group = receiver.subscribe(game, events=["member.joined"]), game.group(name="Early")
    for user_id, status in (("first", 200), ("second", 500)):
        receiver.answer = status
        game.member(group, user_id)
        log = f"/v1/webhooks/{endpoint}/deliveries"
        wait_for(
            lambda log=log, status=status: game.get(log).ok()["items"][0]["lastResponseStatus"] == status
        )
    disabled = receiver.subscribe(game, format="discord")
    game.patch(f"/v1/webhooks/{disabled}", {"disabled": True}).ok()
    return endpoint


def fill_guild(game):
    alliance = game.group(kind="alliance", name="Ríver Pact 🦦", visibility="secret", creatorUserId="ada")
    guild = game.group(
        creatorUserId="ada", acceptsRequests=True, maxMembers=20, metadata={"z": 1, "a": [None]}
    )
    path = f"/v1/groups/{guild}"
    with listen(game, guild) as stream:
        officer = game.role(guild, "Officer", "chat", "vault.open", priority=50)
        last_seen = stream.next().id
    game.patch(path, {"defaultRoleId": game.role(guild, "Recruit", "chat")}).ok()
    game.put(f"{path}/parent", {"parentGroupId": alliance}).ok()
    game.put(f"{path}/relationships/{alliance}", {"type": "ally", "mutual": True}).ok()
    game.post(f"{path}/members/ada/roles/{officer}").ok()
    for user_id in ("returner", "bo", "leaver", "kicked", "erased", "队长"):
        game.post(f"{path}/join", {"userId": user_id}).ok()
    for user_id in ("returner", "leaver"):
        game.post(f"{path}/leave", {"userId": user_id}).ok()
    game.post(f"{path}/join", {"userId": "returner"}).ok()
    game.post(f"{path}/members/kicked/kick", {"reason": "idle"}).ok()
    game.post(f"{path}/members/outlaw/ban", {"reason": "spam", "expiresAt": FAR, "actorUserId": "ada"}).ok()
    game.post("/v1/bans", {"userId": "cheat", "reason": "bots", "actorUserId": "ada"}).ok()
    game.patch(f"{path}/members/bo", {"metadata": {"class": "bard"}, "notesPrivate": "owes gold"}).ok()
    game.post(f"{path}/members/bo/permissions/chat", {"grant": False}).ok()
    game.post(f"{path}/members/bo/permissions/map", {"grant": True}).ok()
    game.post(f"/v1/invitations/{game.invitation(guild)['code']}/accept", {"userId": "guest"}).ok()
    game.post(f"{path}/bulk-invite", raw=b"one\ntwo\nthree").ok()
    game.delete("/v1/users/erased").ok()
    for hard in ("false", "true"):
        game.delete(f"/v1/groups/{game.group(name='Gone', creatorUserId='bo')}?hard={hard}").ok()
    return {
        "guild": guild,
        "lastEventId": last_seen,
        "code": game.invitation(guild, roleId=officer, maxUses=3, expiresIn="3650d")["code"],
        "request": game.post(f"{path}/join-requests", {"userId": "hopeful", "message": "Hi"}).ok()["id"],
        "locked": game.group(name="Locked", passcode="open sesame"),
    }


def fill_clan(game):
    """A policy with every rule on, an owner, counters, a cooldown, and grants that run out."""
    roles = [
        {"name": "Chief", "priority": 90, "permissions": ["clan.kick", "vault.open"], "founder": True},
        {"name": "Kin", "priority": 1, "permissions": ["chat"], "default": True},
    ]
    policy = {
        "owned": True,
        "ownerLeaves": "refuse",
        "maxGroupsPerPlayer": 1,
        "uniqueNames": True,
        "maxMembers": 10,
        "roles": roles,
        "rejoinCooldown": "3650d",
        "disbandWhenEmpty": True,
        "rights": {"kick": "clan.kick"},
    }
    game.put("/v1/kinds/clan", policy).ok()
    clan = game.group(kind="clan", name="Herons", creatorUserId="chief")
    rival = game.group(kind="clan", name="Storks", creatorUserId="rival")
    path = f"/v1/groups/{clan}"
    for user_id in ("heir", "kin", "quitter"):
        game.post(f"{path}/join", {"userId": user_id}).ok()
    game.post(f"{path}/leave", {"userId": "quitter"}).ok()
    game.put(f"{path}/owner", {"userId": "heir"}).ok()
    game.post(f"{path}/counters", {"add": {"xp": 2**53 - 2, "gold": 70}}).ok()
    game.post(f"{path}/counters", {"add": {"gold": -20}}).ok()
    game.post(f"/v1/groups/{rival}/counters", {"add": {"gold": 60}}).ok()
    scout = game.role(clan, "Scout", "map", priority=5)
    game.post(f"{path}/members/kin/roles/{scout}", {"expiresAt": FAR}).ok()
    game.post(f"{path}/members/kin/permissions/chat", {"grant": False, "expiresAt": FAR}).ok()
    # These two have run out, and no background work has swept them away.
    soon = {"expiresAt": (datetime.now(UTC) + timedelta(seconds=3)).isoformat()}
    game.post(f"{path}/members/chief/roles/{scout}", soon).ok()
    game.post(f"{path}/members/kin/permissions/vault.open", {"grant": True, **soon}).ok()
    time.sleep(3)
    return {"clan": clan, "rival": rival}


def fill_friends(server, game):
    config = {"friends": {"maxFriends": 3, "visibility": {"allowed": ["private", "friends-only", "public"]}}}
    server.admin.patch(
        f"/v1/admin/games/{game.game_id}/config", {"config": config, "networkId": "studio"}
    ).ok()

    def ask(sender, target):
        asked = game.post(f"/v1/users/{sender}/friend-requests", {"targetJunjoUserId": target})
        return asked.ok()["request"]["id"]

    for sender, target in (("bo", "ada"), ("bo", "kin"), ("heir", "ada"), ("heir", "kin")):
        game.post(f"/v1/friend-requests/{ask(sender, target)}/accept").ok()
    game.post("/v1/users/bo/blocks", {"targetJunjoUserId": "outlaw"}).ok()
    tag = game.post("/v1/users/bo/friend-tags", {"name": "Raiders", "color": "#336699"}).ok()["id"]
    game.put("/v1/users/bo/friends/ada/tags", {"tagIds": [tag]}).ok()
    game.patch("/v1/users/bo/visibility", {"friendsListVisibility": "public"}).ok()
    return {"friendRequest": ask("guest", "bo"), "tag": tag}


ENROL = """
import json
from django_otp.oath import totp
from operators import second_factor, services
secret = second_factor.new_totp_secret()
code = f"{totp(bytes.fromhex(secret)):06}"
codes = second_factor.enable(operator := services.get_operator("careful"), secret, code)
second_factor.verify(operator, codes[0])
print(json.dumps({"secret": secret, "usedCode": codes[0], "unusedCode": codes[1]}))
"""


def fill_second_factor(deployment):
    password = deployment.run("createoperator", "careful", "--role", "viewer").stdout.split()[-1]
    enrolled = json.loads(deployment.run("shell", "--no-imports", "--command", ENROL).stdout)
    return {"secondFactor": {"username": "careful", "password": password, **enrolled}}


def paths_of(game, kept):
    clan = f"/v1/groups/{kept['clan']}"
    yield from ["/v1/kinds", "/v1/rankings/gold", "/v1/users/kin/export"]
    yield from (f"{clan}{part}" for part in ("", "/members", "/roles", "/counters", "/audit"))
    for user_id in ("chief", "heir", "kin"):
        yield f"{clan}/members/{user_id}/effective-permissions"
    for part in ("friends", "friends/suggestions", "friend-requests", "friend-tags", "blocks", "visibility"):
        yield f"/v1/users/bo/{part}"
    yield from [f"/v1/users/bo/friends?tagId={kept['tag']}", f"/v1/admin/games/{game.game_id}/config"]
    guild = f"/v1/groups/{kept['guild']}"
    yield from ["/v1/whoami", "/v1/groups", "/v1/bans", "/v1/bans/cheat/history", "/v1/webhooks"]
    yield from [guild, f"/v1/invitations/{kept['code']}", "/v1/users/bo/members", "/v1/users/bo/export"]
    for part in (
        "members",
        "roles",
        "invitations",
        "join-requests",
        "relationships",
        "audit",
        "bans/history",
    ):
        yield f"{guild}/{part}"
    for user_id in ("ada", "bo", "leaver"):
        for key in ("chat", "map", "vault.open"):
            yield f"/v1/permissions/check?groupId={kept['guild']}&userId={user_id}&permission={key}"
    yield from (f"/v1/admin/games/{game.game_id}{part}" for part in ("", "/groups", "/permissions", "/audit"))


def record(deployment):
    with Receiver() as receiver:
        server = deployment.serve(WEBHOOK_ALLOW_PRIVATE_HOSTS=1, JUNJO_ADMIN_PASSWORD="the first owner's")
        game = server.new_game("Wyrm")
        kept = {"gameId": game.game_id, "key": game.token, "endpoint": fill_webhooks(game, receiver)}
        server.stop()
    server = deployment.serve(JUNJO_BACKGROUND_WORK=0)
    game = server.api(game.token, game.game_id)
    kept |= fill_guild(game) | fill_clan(game) | fill_friends(server, game) | fill_second_factor(deployment)
    server.new_game("Another").group(creatorUserId="ada")
    keys = f"/v1/admin/games/{game.game_id}/api-keys"
    revoked = server.admin.post(keys).ok()
    server.admin.post(f"{keys}/{revoked['id']}/revoke").ok()
    kept["revokedKey"] = revoked["key"]
    kept["readOnlyKey"] = deployment.run("createapikey", "--game", "Wyrm", "--read-only").stdout.strip()
    kept["passwords"] = {"admin": "the first owner's"}
    for role in ("moderator", "viewer"):
        kept["passwords"][role] = deployment.run("createoperator", role, "--role", role).stdout.split()[-1]
    kept["responses"] = {
        path: (server.admin if path.startswith("/v1/admin") else game).get(path).ok()
        for path in paths_of(game, kept)
    }
    scraped = server.admin.get("/metrics").ok().decode()
    kept["metrics"] = sorted(set(re.findall(r"(?m)^# TYPE (junjo_.*)", scraped)))
    kept["operations"] = server.admin.get("/api/audit-logs").ok()["logs"]
    kept["deliveries"] = game.get(f"/v1/webhooks/{kept['endpoint']}/deliveries").ok()["items"]
    server.stop()
    return kept


def main(folder):
    scratch = Path(tempfile.mkdtemp())
    with Deployment(scratch, "") as sqlite, Deployment(scratch) as postgresql:
        kept = record(sqlite)
        postgresql.run("copytopostgres").check_returncode()
        database = sqlite3.connect(sqlite.data_dir / "junjo.sqlite3")
        bodies = database.execute(
            "SELECT body FROM events_event WHERE game_id = ? ORDER BY id", [kept["gameId"]]
        )
        kept["events"] = [json.loads(body) for (body,) in bodies]
        pg_dump = ["pg_dump", "--inserts", "--no-owner", "--no-privileges", postgresql.database_url]
        files = {
            "sqlite.sql": "\n".join(database.iterdump()),
            # Less psql's own commands.
            "postgresql.sql": re.sub(r"(?m)^\\.*", "", subprocess.check_output(pg_dump, text=True)),
            "recorded.json": json.dumps(kept, indent=1),
        }
    for name, text in files.items():
        (folder / f"{name}.gz").write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
