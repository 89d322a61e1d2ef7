"""The rules, raced over HTTP against a server with two workers."""

from collections import Counter

import pytest

from tests.support.guilds import Guild, denial, from_now, set_policy
from tests.support.races import once_erased, race
from tests.support.servers import wait_for

pytestmark = pytest.mark.postgresql

ROUNDS = range(4)


@pytest.fixture
def api(server):
    return server.new_game()


def outcomes(client, calls):
    return Counter(map(denial, race(lambda call: once_erased(lambda: client.request(*call)), calls)))


def groups_of(api, user_id):
    return [item["group"]["id"] for item in api.every(f"/v1/users/{user_id}/groups")]


def test_joins_to_eight_guilds_admit_one(api):
    set_policy(api, maxGroupsPerPlayer=1)
    guilds = [api.group() for _ in range(8)]
    for turn in ROUNDS:
        if turn % 2:
            api.group(kind="party", creatorUserId=f"p{turn}")  # A player who exists already.
        joins = [("POST", f"/v1/groups/{guild}/join", {"userId": f"p{turn}"}) for guild in guilds]
        assert outcomes(api, joins) == {None: 1, "group_limit_reached": 7}


def test_players_who_swap_guilds_do_not_deadlock_and_end_in_one(api):
    set_policy(api, maxGroupsPerPlayer=1, owned=True)
    guilds = [api.group() for _ in range(4)]
    for _ in ROUNDS:
        moves = [
            ("POST", f"/v1/groups/{guild}/join", {"userId": who, "leaveOthers": True})
            for who in "ab"
            for guild in guilds
        ]
        assert set(outcomes(api, moves)) <= {None, "already_member"}
        assert [len(groups_of(api, who)) for who in "ab"] == [1, 1]


def test_a_restore_and_a_join_elsewhere_leave_one_guild(api):
    set_policy(api, maxGroupsPerPlayer=1)
    for turn in ROUNDS:
        home, other = api.group(creatorUserId=f"p{turn}"), api.group()
        api.delete(f"/v1/groups/{home}").ok()
        outcomes(
            api,
            [
                ("POST", f"/v1/groups/{home}/restore"),
                ("POST", f"/v1/groups/{other}/join", {"userId": f"p{turn}"}),
            ],
        )
        assert len(groups_of(api, f"p{turn}")) == 1


def test_everyone_leaving_at_once_disbands_once(api):
    guild = Guild(api, disbandWhenEmpty=True)
    leaves = [
        ("POST", f"{guild.path}/leave", {"userId": who})
        for who in ("owner", "officer", "peer", "veteran", "recruit")
    ]
    assert outcomes(api, leaves) == {None: 5}
    set_policy(api)  # Or else the restore would disband it again.
    api.post(f"{guild.path}/restore").ok()
    assert (api.actions(guild.id).count("group.deleted"), guild.owner) == (1, None)


def test_one_name_is_taken_once(api):
    set_policy(api, uniqueNames=True)
    for turn in ROUNDS:
        name = {"name": f"Wanted {turn}"}
        deleted = api.group(**name)
        api.delete(f"/v1/groups/{deleted}").ok()
        renames = [("PATCH", f"/v1/groups/{api.group(name=f'{turn}-{n}')}", name) for n in range(3)]
        claims = [
            *renames,
            *[("POST", "/v1/groups", {"kind": "guild", **name})] * 3,
            ("POST", f"/v1/groups/{deleted}/restore"),
        ]
        assert outcomes(api, claims) == {None: 1, "name_taken": 6}


def test_a_kick_comes_wholly_before_or_after_the_kickers_demotion(api):
    for _ in ROUNDS:
        guild = Guild(api)
        calls = [
            ("officer", "POST", f"{guild.of('recruit')}/kick"),
            ("owner", "DELETE", f"{guild.of('officer')}/roles/{guild.roles['Officer']}"),
        ]
        kick, _ = race(lambda call: denial(api.acting_as(call[0]).request(*call[1:])), calls)
        order = [action for action in api.actions(guild.id) if action in ("member.kicked", "role.unassigned")]
        assert (kick, order) in [
            (None, ["member.kicked", "role.unassigned"]),
            ("missing_permission", ["role.unassigned"]),
        ]


def test_no_join_slips_past_a_ban_that_removes_from_groups(api):
    guilds = [api.group() for _ in range(6)]
    for turn in ROUNDS:
        joins = [("POST", f"/v1/groups/{guild}/join", {"userId": f"p{turn}"}) for guild in guilds]
        ban = ("POST", "/v1/bans", {"userId": f"p{turn}", "removeFromGroups": True})
        assert set(outcomes(api, [*joins[:3], ban, *joins[3:]])) <= {None, "banned"}
        assert groups_of(api, f"p{turn}") == []


def test_two_new_players_add_each_other_and_one_is_erased_meanwhile(api):
    first, second = api.group(), api.group()
    for turn in range(10):
        a, b = f"a{turn}", f"b{turn}"
        calls = [
            ("POST", f"/v1/groups/{first}/members", {"userId": a, "actorUserId": b}),
            ("POST", f"/v1/groups/{second}/members", {"userId": b, "actorUserId": a}),
            ("POST", "/v1/bans", {"userId": f"c{turn}", "actorUserId": a}),
        ]
        api.invitation(first, targetUserId=a)
        assert set(outcomes(api, [*calls, ("DELETE", f"/v1/users/{a}")])) == {None}
        api.delete(f"/v1/users/{a}").ok()
    for group in first, second:
        active = [member["userId"] for member in api.every(f"/v1/groups/{group}/members?status=active")]
        assert all(user_id.startswith("b") for user_id in active), active


def test_counters_lose_no_increment_and_spend_once(api):
    counters = f"/v1/groups/{api.group()}/counters"
    assert outcomes(api, [("POST", counters, {"add": {"xp": 1, "gold": 1}})] * 40) == {None: 40}
    assert outcomes(api, [("POST", counters, {"add": {"gold": -7, "xp": 1}})] * 12) == {
        None: 5,
        "counter_too_low": 7,
    }
    race(
        lambda _: api.post(counters, {"add": {"gold": -1}}, headers={"idempotency-key": "once"}).ok(),
        range(6),
    )
    assert api.get(counters).ok() == {"counters": {"gold": 4, "xp": 45}}


def test_one_of_many_edits_of_a_version_wins(api):
    path = f"/v1/groups/{api.group(creatorUserId='ada')}"
    for target in path, f"{path}/members/ada":
        edits = [("PATCH", target, {"metadata": {"by": n}, "ifVersion": 1}) for n in range(8)]
        assert outcomes(api, edits) == {None: 1, "version_conflict": 7}


def test_the_server_echoes_the_player_and_tells_of_an_expiry_by_itself(api):
    guild, nobody = Guild(api), api.acting_as("zoë")
    for response in (
        nobody.get("/v1/whoami"),
        nobody.post(f"{guild.of('recruit')}/kick"),
        nobody.get("/nowhere"),
    ):
        assert response.headers["x-junjo-act-as"] == "zo%C3%AB"
    api.post(
        f"{guild.of('recruit')}/permissions/chat", {"grant": False, "expiresAt": from_now(seconds=2)}
    ).ok()
    wait_for(lambda: api.audit(guild.id)[-1]["payload"].get("expired"), "the sweep")


def inbox_of(api, user_id):
    return api.every(f"/v1/users/{user_id}/invitations")


def test_rival_invitations_leave_one_and_entering_leaves_none(api):
    guild = Guild(api)
    for turn in ROUNDS:
        invite = ("POST", f"{guild.path}/invitations", {"targetUserId": f"p{turn}"})
        race(lambda who, call=invite: api.acting_as(who).request(*call).ok(), ["owner", "officer", "peer"])
        (kept,) = inbox_of(api, f"p{turn}")
        accept = ("POST", f"/v1/invitations/{kept['invitation']['code']}/accept")
        assert set(as_players(api, [("owner", invite), (f"p{turn}", accept)])) <= {None, "not_found"}
        api.post(f"{guild.path}/members", {"userId": f"p{turn}"}).ok()
        api.post(f"{guild.of(f'p{turn}')}/kick").ok()
        assert inbox_of(api, f"p{turn}") == []


def as_players(api, moves):
    return race(lambda move: denial(api.acting_as(move[0]).request(*move[1])), moves)


def test_no_invitation_outlives_a_block_that_races_it(api):
    set_policy(api, owned=True)
    guilds = [api.group(creatorUserId="mira") for _ in range(3)]
    for turn in ROUNDS:
        tam = f"tam{turn}"
        api.acting_as("mira").invitation(guilds[turn % 3], targetUserId=tam)
        block = tam, ("POST", f"/v1/users/{tam}/blocks", {"targetJunjoUserId": "mira"})
        invites = [
            ("mira", ("POST", f"/v1/groups/{one}/invitations", {"targetUserId": tam})) for one in guilds
        ]
        blocked, *invited = as_players(api, [block, *invites])
        assert (blocked, set(invited) - {"not_found", None}, inbox_of(api, tam)) == (None, set(), [])


def test_an_officer_never_lifts_a_mute_that_the_server_is_setting(api):
    guild = Guild(api)
    for turn in ROUNDS:
        path = f"{guild.of('recruit')}/permissions/key{turn}"
        api.acting_as("owner").post(path, {"grant": False}).ok()
        calls = [(api, "POST", path, {"grant": False}), (api.acting_as("owner"), "DELETE", path)]
        assert set(race(lambda call: denial(call[0].request(*call[1:])), calls)) <= {None, "server_only"}
        assert api.check("recruit", guild.id, f"key{turn}") == {"allowed": False, "source": "override"}


def test_a_restore_that_races_its_owners_move_neither_unseats_them_nor_doubles_them(api):
    set_policy(api, owned=True, maxGroupsPerPlayer=1, ownerLeaves="refuse")
    for turn in ROUNDS:
        owner, home = f"p{turn}", api.group(creatorUserId=f"p{turn}")
        api.member(home, f"q{turn}")
        api.acting_as(owner).delete(f"/v1/groups/{home}").ok()
        found = ("POST", "/v1/groups", {"kind": "guild", "name": "New", "leaveOthers": bool(turn % 2)})
        told = as_players(api, [(owner, ("POST", f"/v1/groups/{home}/restore")), (owner, found)])
        assert set(told) - {None} <= {"owner_must_hand_over", "group_limit_reached"}
        assert (told.count(None), len(groups_of(api, owner))) == (1, 1)


def test_founders_who_leave_others_do_not_deadlock_and_end_in_one(api):
    set_policy(api, owned=True, maxGroupsPerPlayer=1, uniqueNames=True)
    home = api.group()
    for turn in ROUNDS:
        founding = [
            {"kind": "guild", "name": f"{name} {turn}", "leaveOthers": True} for name in ("Voles", "Pike")
        ]
        calls = [
            *(("POST", "/v1/groups", body) for body in founding),
            ("POST", f"/v1/groups/{home}/join", {"leaveOthers": True}),
        ]
        told = as_players(api, [(who, call) for who in "ab" for call in calls])
        assert (set(told) <= {None, "name_taken", "already_member"}, told.count("name_taken")) == (True, 2)
        assert [len(groups_of(api, who)) for who in "ab"] == [1, 1]


def test_applying_a_policy_leaves_whole_the_guilds_that_are_made_edited_and_deleted(api):
    officer = {"key": "officer", "name": "Officer", "priority": 5, "permissions": ["old"]}
    set_policy(api, roles=[officer])
    guilds = [api.group() for _ in range(16)]
    officers = {guild: api.get(f"/v1/groups/{guild}/roles").ok()[0]["id"] for guild in guilds}
    set_policy(
        api, roles=[officer | {"name": "Captain", "permissions": ["new"]}, {"name": "Cook", "priority": 1}]
    )
    edits = [
        lambda guild: api.patch(f"/v1/roles/{officers[guild]}", {"name": "Warden"}),
        lambda guild: api.delete(f"/v1/roles/{officers[guild]}"),
        lambda guild: api.post(f"/v1/groups/{guild}/roles", {"name": "Cook", "priority": 9}),
        lambda guild: api.delete(f"/v1/groups/{guild}?hard=true"),
    ]
    jobs = set(race(lambda _: api.post("/v1/kinds/guild/apply").ok()["id"], range(3)))
    wait_for(lambda: "role.updated" in api.actions(guilds[0]))
    done = race(lambda n: (edits[n % 4](guilds[n]).status, api.group()), range(len(guilds)))
    wait_for(lambda: all(api.get(f"/v1/jobs/{job}").ok()["status"] == "done" for job in jobs))

    def roles(guild):
        return {
            (r.get("key"), r["name"], *r["permissions"]) for r in api.get(f"/v1/groups/{guild}/roles").ok()
        }

    captain, cook = ("officer", "Captain", "new"), ("Cook", "Cook")
    for n, (status, founded) in enumerate(done):
        assert status < 300 or (n % 4, status) == (2, 409)
        assert roles(founded) == {captain, cook}
        if n % 4 < 3:
            third = {captain, (None, "Cook") if status == 201 else cook}
            assert roles(guilds[n]) == [{("officer", "Warden", "new"), cook}, {cook}, third][n % 4]
            assert api.actions(guilds[n]).count("permission.granted") <= 1
    assert api.post("/v1/kinds/guild/apply", {"dryRun": True}).ok()["groups"] == 0
