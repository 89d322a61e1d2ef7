from audit.models import AuditEntry
from games.actors import Actor
from games.models import ApiKey
from groups.models import Group
from groups.services.members import kick_member
from tests.support.routes import FurnishedGame, all_routes, is_admin_route, undone


def test_every_audited_write_of_the_game_api_records_its_actor(db):
    game, audited = FurnishedGame("ours"), 0
    earlier = list(AuditEntry.objects.values_list("id", flat=True))
    for route in (route for route in all_routes() if route.is_write and not is_admin_route(route)):
        with undone():
            route.send(game.api, game, actorUserId="the-actor")
            if first := AuditEntry.objects.exclude(id__in=earlier).order_by("id").first():
                assert (first.actor_type, first.actor_name) == ("player", "the-actor"), route
                audited += 1
    assert audited > 25


def test_a_route_that_needs_no_body_takes_the_actor_from_one_too(api, guild):
    api.delete(guild.path, {"actorUserId": "ada"}).ok()
    assert api.acting_as("owner").post(f"{guild.path}/restore", {"actorUserId": "bo"}).status == 400
    api.post(f"{guild.path}/restore", {"actorUserId": "bo"}).ok()
    api.delete(guild.path, raw=b"not JSON").ok()
    api.post(f"{guild.path}/restore", {"actorUserId": {}}).ok()
    actors = [entry["actor"] for entry in api.audit(guild.id)[-4:]]
    assert [actor["name"] for actor in actors[:2]] == ["ada", "bo"]
    assert [actor["type"] for actor in actors[2:]] == ["key", "key"]


def test_each_kind_of_actor_is_shown(api, admin, guild):
    mirrored = guild.path.replace("/v1/", f"/v1/admin/games/{api.game_id}/")
    api.post(f"{guild.of('officer')}/kick").ok()
    admin.post(f"{mirrored}/members/peer/kick", {"actorUserId": "ignored"}).ok()
    kick_member(Group.objects.get(), "veteran", actor=Actor.console("mod"))
    api.acting_as("owner").post(f"{guild.of('recruit')}/kick").ok()

    def actors(client, path):
        return [
            tuple(entry["actor"].values())
            for entry in client.get(f"{path}/audit?actions=member.kicked").ok()["items"]
        ]

    key = ("key", ApiKey.objects.get().id)
    assert actors(api, guild.path) == [("player", "owner"), ("operator", None), ("admin", None), key]
    assert actors(admin, mirrored)[1] == ("operator", "mod")
    assert "mod" not in str(api.get("/v1/users/veteran/export").ok()["auditEntries"])


def test_neither_the_actor_nor_a_version_is_a_change(api, guild):
    for path in (guild.path, guild.of("recruit"), f"/v1/roles/{guild.roles['Recruit']}"):
        assert "needs at least one of" in api.patch(path, {"actorUserId": "ada", "ifVersion": 1}).message


def test_a_game_ban_can_take_the_player_out_of_everything(api, guild):
    asked_in = api.group(acceptsRequests=True)
    request = api.post(f"/v1/groups/{asked_in}/join-requests", {"userId": "recruit"}).ok()
    api.post(
        "/v1/bans", {"userId": "recruit", "removeFromGroups": True, "reason": "bot", "actorUserId": "gm"}
    ).ok()
    last = api.audit(guild.id)[-1]
    assert (last["action"], last["payload"]["reason"], last["actor"]["name"]) == (
        "member.kicked",
        "bot",
        "gm",
    )
    assert api.get(f"/v1/groups/{asked_in}/join-requests/{request['id']}").ok()["status"] == "rejected"
