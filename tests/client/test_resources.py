"""Every method, against a real server, with both clients."""

import json
from datetime import UTC, datetime, timedelta, timezone

import pytest

from junjo_client import NotFound, RowError, Verdict
from tests.client.driving import failure

LATER = datetime(2999, 5, 6, 7, 8, 9, 123000, tzinfo=timezone(timedelta(hours=9)))
AWKWARD_IDS = [".", "..", "...", "a/../b", "a/b", "%2F", "100%", "a b+c", "a?b#c&d=e", "{}", "玩家|7", "a\nb"]


def users(items):
    return [item.user_id for item in items]


def test_a_group_is_created_changed_deleted_and_restored(junjo, game):
    made = junjo.groups.create(
        kind="clan",
        name="Ötters",
        visibility="secret",
        metadata={"snake_case": {"stays": None}},
        creator_user_id="ada",
        default_role_id="some-role",
        max_members=5,
        accepts_requests=True,
        passcode="sesame",
    )
    assert (made.game_id, made.name, made.member_count) == (game.game_id, "Ötters", 1)
    assert (made.max_members, made.accepts_requests, made.has_passcode) == (5, True, True)
    assert made.metadata == {"snake_case": {"stays": None}}
    assert junjo.groups.get(made.id, viewer="ada") == made
    assert isinstance(failure(junjo.groups.get, made.id, viewer="bo"), NotFound)

    changed = junjo.groups.update(made.id, max_members=None, passcode=None, accepts_requests=False)
    assert (changed.max_members, changed.has_passcode, changed.accepts_requests) == (None, False, False)
    assert (changed.name, changed.default_role_id) == ("Ötters", "some-role")

    assert junjo.groups.delete(made.id).soft_deleted_at >= made.created_at
    assert junjo.groups.restore(made.id).soft_deleted_at is None
    assert junjo.groups.hard_delete(made.id) is None
    assert failure(junjo.groups.restore, made.id).code == "not_found"


def test_groups_are_searched_and_walked(junjo, game):
    full = game.group(name="Wolves 0", maxMembers=1, creatorUserId="ada")
    roomy = [game.group(name=f"Wolves {n}") for n in range(1, 6)]
    secret = game.group(name="Wolves in hiding", visibility="secret", kind="cabal")

    def found(**filters):
        return [group.id for group in junjo.groups.iterate(limit=2, **filters)]

    assert found(q="WOLVES", has_room=True, viewer="ada") == roomy[::-1]
    assert found(has_room=False) == [full]
    assert found(kind="cabal") == found(visibility="secret", q="") == [secret]
    assert found(q="otters") == []
    first = junjo.groups.list(limit=6)
    last = junjo.groups.list(cursor=first.next_cursor)
    assert ([group.id for group in last.items], last.next_cursor) == ([full], None)


def test_parents_and_relationships(junjo, game, group):
    other = game.group()
    assert junjo.groups.set_parent(group, other).parent_group_id == other
    assert [child.id for child in junjo.groups.children(other)] == [group]
    assert junjo.groups.set_parent(group, None).parent_group_id is None

    stance = junjo.relationships.set(group, other, "ally", mutual=True)
    assert (stance.group_a_id, stance.group_b_id, stance.type) == (group, other, "ally")
    assert junjo.relationships.list(group) == [stance]
    assert junjo.relationships.get(other, group).type == "ally"
    junjo.relationships.clear(group, other, mutual=True)
    assert junjo.relationships.list(other) == []


def test_members_come_and_go(junjo, game):
    group = game.group(passcode="sesame")
    ada = junjo.members.join(group, "ada", passcode="sesame")
    for user_id in ("bo", "cy", "di"):
        junjo.members.add(group, user_id, actor_user_id="ada")
    assert junjo.members.get(group, "ada") == junjo.members.get_by_id(ada.id) == ada
    assert junjo.members.list_for_user("ada") == [ada]

    assert junjo.members.leave(group, "bo").status == "left"
    assert junjo.members.kick(group, "cy", reason="idle").status == "kicked"
    assert junjo.members.ban(group, "di", reason="spam", expires_at=LATER).banned_until == LATER
    assert users(junjo.members.iterate(group, limit=1)) == ["di", "cy", "bo", "ada"]
    assert users(junjo.members.list(group, status="active").items) == ["ada"]
    assert users(junjo.members.list(group, status=["left", "kicked"]).items) == ["cy", "bo"]
    assert junjo.members.unban(group, "di", actor_user_id="ada").status == "left"
    history = junjo.bans.iterate_group_history(group, limit=1)
    assert [(row.kind, row.actor_user_id) for row in history] == [("lifted", "ada"), ("set", None)]

    junjo.members.update(group, "ada", metadata={"level": 3}, notes_public="hi", notes_private="shh")
    noted = junjo.members.update(group, "ada", notes_private=None)
    assert (noted.metadata, noted.notes_public, noted.notes_private) == ({"level": 3}, "hi", None)


def test_any_text_can_be_an_id(junjo, group):
    for text in AWKWARD_IDS:
        member = junjo.members.add(group, text)
        assert junjo.members.get(group, text) == member
        assert junjo.permissions.set_override(group, text, text, grant=True).permission == text
        assert junjo.can(text, group, text) is True
        junjo.permissions.clear_override(group, text, text)
        assert junjo.can(text, group, text) is False
    with pytest.raises(ValueError, match="empty"):
        junjo.members.get(group, "")
    with pytest.raises(TypeError, match="must be a str, not int"):
        junjo.members.get(group, 7)


def test_roles_and_permissions(junjo, game, group):
    child = junjo.groups.set_parent(game.group(), group).id
    role = junjo.roles.create(group, name="Officer", priority=0, color="#ff5050", is_default=True)
    role = junjo.roles.update(role.id, priority=9, color=None)
    assert (role.name, role.priority, role.color, role.is_default) == ("Officer", 9, None, True)
    junjo.roles.grant(role.id, "kick")
    role = junjo.roles.grant(role.id, "bank/take")
    assert junjo.roles.list(group) == [junjo.roles.get(role.id)] == [role]
    junjo.members.add(group, "ada")
    assert junjo.members.assign_role(group, "ada", role.id, actor_user_id="bo").roles == [role.id]
    denial = junjo.permissions.set_override(group, "ada", "kick", grant=False)
    assert junjo.permissions.overrides(group, "ada") == [denial]

    assert junjo.can("ada", child, "bank/take", inherit=True) is True
    assert junjo.can("ada", child, "bank/take") is False
    verdict = junjo.permissions.check("ada", child, "bank/take", inherit=True)
    assert verdict == Verdict(allowed=True, source="role", via_role_id=role.id, via_group_id=group)
    verdicts = junjo.permissions.check_batch(("ada", group, key) for key in ("kick", "bank/take", "fly"))
    assert [(bool(v), v.source) for v in verdicts] == [
        (False, "override"),
        (True, "role"),
        (False, "default"),
    ]
    effective = junjo.permissions.effective(child, "ada", inherit=True)
    assert [entry.permission for entry in effective.permissions] == ["bank/take", "kick"]
    assert effective.allowed == {"bank/take"}

    assert junjo.roles.revoke(role.id, "bank/take").permissions == ["kick"]
    assert junjo.members.unassign_role(group, "ada", role.id).roles == []
    junjo.roles.delete(role.id)
    assert junjo.roles.list(group) == []


def test_invitations(junjo, game, group):
    role = game.role(group)
    shared = junjo.invitations.create(group, role_id=role, max_uses=2, expires_in=timedelta(days=1, hours=12))
    assert shared.expires_at - shared.created_at == timedelta(hours=36)
    member = junjo.invitations.accept(shared.code, "ada")
    assert (member.roles, member.invitation_id) == ([role], shared.id)
    assert junjo.invitations.get(shared.code).use_count == 1

    personal = junjo.invitations.create(group, target_user_id="bo", expires_in="5m")
    junjo.invitations.decline(personal.code, "bo")
    assert failure(junjo.invitations.accept, personal.code, "bo").code == "invitation_used"
    assert [row.id for row in junjo.invitations.list(group).items] == [shared.id]
    junjo.invitations.revoke(shared.code)
    assert [row.id for row in junjo.invitations.iterate(group, include_used=True)] == [personal.id]


def test_bulk_invitations_keep_every_id_as_it_is(junjo, group):
    junjo.bans.create("cheat")
    result = junjo.invitations.bulk_invite(group, ["userId", "a,b", "cheat", "a,b", "1E+15"], role_id="r")
    assert (result.invited, result.skipped) == (3, 1)
    assert result.errors == [RowError(row=3, reason="user is banned from this game")]
    sheet = "Name;User ID\r\nZ;zoë\r\n".encode("cp1252")
    assert junjo.invitations.bulk_invite_file(group, sheet, charset="windows-1252").invited == 1
    invited = {row.target_user_id: row.role_id for row in junjo.invitations.iterate(group)}
    assert invited == {"userId": "r", "a,b": "r", "1E+15": "r", "zoë": None}
    for garbled in ("a\nb", "a\rb", " a"):
        with pytest.raises(ValueError, match="would not survive"):
            junjo.invitations.bulk_invite(group, [garbled])


def test_join_requests(junjo, game):
    group = game.group(acceptsRequests=True)
    role = game.role(group)
    ada, bo, cy, di = (junjo.join_requests.create(group, n, message="hi") for n in ("ada", "bo", "cy", "di"))
    assert junjo.join_requests.get(group, ada.id) == junjo.join_requests.create(group, "ada") == ada
    assert junjo.join_requests.approve(group, ada.id, role_id=role, actor_user_id="boss").status == "approved"
    assert junjo.members.get(group, "ada").roles == [role]
    assert junjo.join_requests.reject(group, bo.id, reason="too green").reason == "too green"
    assert junjo.join_requests.withdraw(group, cy.id).status == "withdrawn"
    assert junjo.join_requests.list(group).items == [di]
    assert users(junjo.join_requests.iterate(group, status=[], limit=3)) == ["di", "cy", "bo", "ada"]
    assert users(junjo.join_requests.iterate(group, status=["approved", "rejected"], user_id="bo")) == ["bo"]


def test_game_bans(junjo, group):
    ban = junjo.bans.create("ada", reason="cheating", expires_at=LATER, actor_user_id="mod")
    assert (ban.reason, ban.expires_at, ban.banned_by) == ("cheating", LATER, "mod")
    junjo.bans.create("bo", expires_at=datetime(2001, 1, 1, tzinfo=UTC))
    assert junjo.bans.list().items == [junjo.bans.get("ada")] == [ban]
    assert users(junjo.bans.iterate(include_expired=True, limit=1)) == ["bo", "ada"]
    junjo.bans.lift("ada", actor_user_id="mod")
    assert isinstance(failure(junjo.bans.get, "ada"), NotFound)
    junjo.members.ban(group, "ada")
    assert [row.kind for row in junjo.bans.iterate_history("ada", scope="game", limit=1)] == ["lifted", "set"]
    assert junjo.bans.history("ada", group_id=group) == junjo.bans.group_history(group)


def test_a_player_is_exported_and_erased(junjo, group):
    junjo.members.add(group, "ada")
    override = junjo.permissions.set_override(group, "ada", "chat", grant=False)
    ban = junjo.bans.create("ada")
    export = junjo.users.export("ada")
    assert (export.ban, export.memberships[0].overrides) == (ban, [override])
    assert json.loads(json.dumps(export.raw))["memberships"][0]["groupName"] == "Otters"
    assert junjo.users.erase("ada") is None
    assert junjo.users.export("ada").memberships == []


def test_a_read_only_key_reads_and_checks_but_sees_no_codes(connect, server, game, group):
    keys = f"/v1/admin/games/{game.game_id}/api-keys"
    reader = connect(server.url, server.admin.post(keys, {"readOnly": True}).ok()["key"])
    game.invitation(group)
    assert (reader.whoami().game_id, reader.whoami().read_only) == (game.game_id, True)
    assert reader.invitations.list(group).items[0].code is None
    assert reader.permissions.check_batch([("ada", group, "kick")])[0].source == "none"
    assert failure(reader.members.add, group, "ada").code == "permission_denied"


def test_a_batch_of_any_size(connect, proxy, game, group):
    check_batch = connect(proxy.url).permissions.check_batch
    assert (check_batch([]), proxy.requests) == ([], [])
    game.member(group, "150", game.role(group, "Officer", "kick"))
    checks = [(str(number), group, "kick") for number in range(201)]
    assert [verdict.allowed for verdict in check_batch(checks)] == [number == 150 for number in range(201)]
    assert len(proxy.requests) == 3
    assert failure(check_batch, [*checks, ("ada", "nowhere", "kick")]).message.startswith("checks[201]: ")
    assert failure(check_batch, [*checks, ("ada", group, "")]).message.startswith("checks[201].permission: ")
