"""Every admin write reaches the operations log, whether it works or not."""

import pytest

from audit.models import AuditEntry, Operation
from audit.operations import recording
from tests.support.database import tables_holding
from tests.support.routes import FurnishedGame, all_routes, is_admin_route, undone

pytestmark = pytest.mark.one_database

WRITES = [route for route in all_routes() if is_admin_route(route) and route.is_write]


@pytest.fixture
def game(db):
    return FurnishedGame("ours")


def logged():
    """Less what was reported, and what the key did to set up its webhook."""
    own = Operation.objects.filter(reported_by=None).exclude(actor__startswith="api:jk_")
    return list(own.order_by("number"))


def test_every_write_is_logged_under_an_action_of_its_own(admin, game):
    actions = set()
    for route in WRITES:
        with undone():
            answer = route.send(admin, game).ok()
            (entry,) = logged()
        game_id = answer["id"] if entry.action == "game.create" else game.api.game_id
        assert (entry.actor, entry.status, entry.game_id) == ("api:admin", "success", game_id), route
        assert entry.target_name, route
        actions.add(entry.action)
    assert len(actions) == len(WRITES) > 20


def test_every_refused_write_is_logged_with_its_message(admin, game):
    for route in WRITES:
        assert route.required, route
        for name in route.required:
            # A NUL is refused in a path and in a body alike.
            for wrong in ["\0", *(["missing"] if name in ("gameId", "groupId", "roleId", "keyId") else [])]:
                with undone():
                    answer = route.send(admin, game, **{name: wrong})
                    (entry,) = logged()
                assert answer.status == (404 if wrong == "missing" else 400), (route, name)
                assert entry.status == "failure", (route, name)
                # The log says which id was missing, and the response does not.
                told = (
                    entry.error_message.endswith(" not found")
                    if wrong == "missing"
                    else entry.error_message == answer.message
                )
                assert told, (route, name)
                if name == "gameId":
                    assert entry.game_id is None, route


def test_reads_and_strangers_leave_no_entry(admin, anonymous, game):
    for route in filter(is_admin_route, all_routes()):
        route.send(anonymous if route.is_write else admin, game)
    assert logged() == []


def test_an_entry_says_who_and_why(admin, api, group):
    api.member(group, "ada/1")
    admin.post(f"/v1/admin/games/{api.game_id}/groups/{group}/members/ada%2F1/kick", {"reason": "afk"}).ok()

    (entry,) = logged()
    assert (entry.action, entry.target_type, entry.target_name) == ("player.kick", "player", "ada/1")
    assert entry.details == {"groupId": group, "reason": "afk"}


def test_no_secret_or_private_text_is_logged(admin, api, group):
    api.member(group, "ada")
    game = f"/v1/admin/games/{api.game_id}"
    path = f"{game}/groups/{group}"
    key = admin.post(f"{game}/api-keys").ok()["key"]
    code = admin.post(f"{path}/invitations", {}).ok()["code"]
    admin.post(f"{game}/api-keys/{key}/revoke")
    admin.patch(path, {"passcode": "PRIVATE", "metadata": {"a": "PRIVATE"}}).ok()
    admin.patch(path, {"passcode": "PRIVATE", "name": {"nested": "PRIVATE"}})
    admin.patch(path, raw=b'{"passcode": "PRIVATE"')
    admin.patch(f"{path}/members/ada", {"notesPublic": "PRIVATE", "notesPrivate": "PRIVATE"}).ok()

    assert [entry.status for entry in logged()].count("failure") == 3
    assert logged()[3].details == {"groupId": group, "alsoSet": ["metadata", "passcode"]}
    for secret in (key.partition(".")[2], code, "PRIVATE"):
        assert "audit_operation" not in tables_holding(secret)


def test_an_oversized_request_makes_a_small_entry(admin):
    assert admin.post("/v1/admin/games", {"name": "x" * 100_000}).status == 400
    assert admin.post("/v1/admin/games/g/roles/r/permissions", {"permission": "x" * 100_000}).status == 400

    first, second = logged()
    assert (len(first.target_name), len(second.details["permission"])) == (255, 500)


def test_a_write_that_cannot_be_logged_does_not_happen(admin, api, group, monkeypatch):
    append = recording.append

    def fail_on_success(entries):
        if entries[0].status == "success":
            raise RuntimeError
        append(entries)

    monkeypatch.setattr(recording, "append", fail_on_success)

    assert admin.patch(f"/v1/admin/games/{api.game_id}/groups/{group}", {"name": "New"}).status == 500
    assert not AuditEntry.objects.filter(action="group.updated").exists()
    assert [entry.status for entry in logged()] == ["failure"]


def test_erasing_leaves_the_id_nowhere(admin, api, group):
    game, user_id = f"/v1/admin/games/{api.game_id}", "ada-lovelace"
    api.member(group, user_id)
    admin.post(f"{game}/groups/{group}/members/{user_id}/kick", {"reason": f"{user_id} was away"}).ok()
    admin.post(f"{game}/groups/{group}/invitations", {"targetUserId": user_id}).ok()
    assert user_id in str(admin.get(f"{game}/users/{user_id}/export").ok())

    assert admin.delete(f"{game}/users/{user_id}").status == 204
    assert admin.delete(f"/v1/admin/games/missing/users/{user_id}").status == 404

    assert [entry.action for entry in logged()][-2:] == ["player.erase"] * 2
    assert tables_holding(user_id) == []
