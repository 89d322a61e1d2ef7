"""Applying a policy to existing groups."""

import random

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from audit.models import AuditEntry, Operation
from groups.models import AppliedPolicy, PermissionKey, Role
from groups.rules.templates import GroupRole, GroupRoles, plan_changes
from groups.services import applying
from junjo.jobs import JobRun, finish_job, runs
from junjo.models import Job

KIND = "/v1/kinds/guild"
LEADER = {"name": "Leader", "priority": 100, "founder": True}
OFFICER = {"name": "Officer", "priority": 50, "permissions": ["bank", "kick"]}
RECRUIT = {"name": "Recruit", "priority": 1, "default": True}


def set_roles(api, *roles):
    return api.put(KIND, {"owned": True, "roles": list(roles)}).ok()


def guild(api):
    return api.group(kind="guild", creatorUserId="ada", visibility="public")


def roles_of(api, group):
    return {role["name"]: role for role in api.get(f"/v1/groups/{group}/roles").ok()}


def preview(api):
    found = api.post(f"{KIND}/apply", {"dryRun": True}).ok()
    return found["groups"], {name: count for name, count in found["changes"].items() if count}


def apply(api):
    """It also checks that applying again would change nothing."""
    started = api.post(f"{KIND}/apply")
    assert (started.status, started.body["status"]) == (202, "running")
    finish_job(started.body["id"])
    assert preview(api) == (0, {})
    return api.get(f"/v1/jobs/{started.body['id']}").ok()


@pytest.fixture
def group(api):
    set_roles(api, LEADER, OFFICER, RECRUIT)
    return guild(api)


def test_the_policys_changes_reach_a_group_audited_and_once(api, group):
    other_kind, deleted = api.group(kind="party"), guild(api)
    api.delete(f"/v1/groups/{deleted}").ok()
    officer = roles_of(api, group)["Officer"]
    captain = {"key": "Officer", "name": "Captain", "priority": 60, "permissions": ["kick", "war"]}
    set_roles(api, LEADER, captain, RECRUIT, {"name": "Veteran", "priority": 9, "permissions": ["raid"]})
    guild(api)
    before = api.actions(group)

    changes = {"rolesAdded": 1, "rolesUpdated": 1, "permissionsGranted": 1, "permissionsRevoked": 1}
    assert preview(api) == (1, changes)
    assert api.actions(group) == before
    job = apply(api)

    assert job == {"id": job["id"], "status": "done", "done": 2, "total": 2, "skipped": 0}
    roles = roles_of(api, group)
    assert roles["Captain"] == officer | captain
    assert (roles["Veteran"]["key"], roles["Veteran"]["permissions"]) == ("Veteran", ["raid"])
    added = ["permission.revoked", "permission.granted", "role.updated", "role.created"]
    assert api.actions(group) == before + added
    assert AuditEntry.objects.get(action="role.updated").payload["before"] == {
        "name": "Officer",
        "priority": 50,
    }
    assert AuditEntry.objects.get(action="role.updated").actor_type == "key"
    apply(api)
    assert api.actions(group) == before + added
    assert roles_of(api, other_kind) == {}


def make_it_older_than_keys():
    AppliedPolicy.objects.all().delete()
    Role.objects.update(key=None)


@pytest.mark.parametrize("is_old", [False, True])
def test_what_a_group_did_itself_stays(api, group, is_old):
    roles = roles_of(api, group)
    officer = f"/v1/roles/{roles['Officer']['id']}"
    api.patch(officer, {"name": "Warden"}).ok()
    api.delete(f"{officer}/permissions/kick").ok()
    api.post(f"{officer}/permissions", {"permission": "sing"}).ok()
    api.delete(f"/v1/roles/{roles['Recruit']['id']}").ok()
    api.role(group, "Cook", "bank")
    if is_old:
        make_it_older_than_keys()

    renamed = {"key": "Officer", "name": "Captain", "color": "#ff0000", "permissions": ["kick", "war"]}
    set_roles(api, OFFICER | renamed, RECRUIT | {"priority": 2})
    apply(api)

    assert {
        name: (r.get("key"), r["color"], r["permissions"]) for name, r in roles_of(api, group).items()
    } == {
        "Leader": ("Leader", None, []),
        "Warden": ("Officer", "#ff0000", ["sing", "war"]),
        "Cook": (None, None, ["bank"]),
    }


def test_a_group_from_before_the_policy_is_matched_by_name(api):
    group = guild(api)
    own = api.role(group, "Officer", "sing")
    set_roles(api, OFFICER, RECRUIT)
    apply(api)
    roles = roles_of(api, group)
    assert [roles["Officer"][name] for name in ("id", "key")] == [own, "Officer"]
    assert roles["Officer"]["permissions"] == ["bank", "kick", "sing"]
    assert api.get(f"/v1/groups/{group}").ok()["defaultRoleId"] == roles["Recruit"]["id"]


def test_a_groups_own_role_gains_nothing_by_its_name_and_the_policy_waits(api, group):
    squatters = [api.role(group, name) for name in ("Treasurer", "Captain")]
    treasurer = {"name": "Treasurer", "priority": 7, "permissions": ["bank"], "default": True}
    set_roles(
        api, LEADER, OFFICER | {"key": "Officer", "name": "Captain"}, RECRUIT | {"default": False}, treasurer
    )
    assert api.post(f"{KIND}/apply", {"dryRun": True}).ok()["skipped"] == 1
    assert apply(api)["skipped"] == 1
    assert roles_of(api, group)["Treasurer"]["permissions"] == []

    for role in squatters:
        api.delete(f"/v1/roles/{role}").ok()
    assert apply(api)["skipped"] == 0
    roles = roles_of(api, group)
    assert (roles["Treasurer"]["permissions"], roles["Captain"]["key"]) == (["bank"], "Officer")
    assert api.get(f"/v1/groups/{group}").ok()["defaultRoleId"] == roles["Treasurer"]["id"]


def test_roles_can_swap_names_and_change_keys(api, group):
    before = roles_of(api, group)
    swapped = OFFICER | {"key": "Officer", "name": "Recruit"}, RECRUIT | {"key": "Recruit", "name": "Officer"}
    set_roles(api, LEADER | {"key": "boss"}, *swapped)
    apply(api)
    after = {name: (role["id"], role["key"]) for name, role in roles_of(api, group).items()}
    assert after == {
        "Leader": (before["Leader"]["id"], "boss"),
        "Recruit": (before["Officer"]["id"], "Officer"),
        "Officer": (before["Recruit"]["id"], "Recruit"),
    }


def test_a_new_founder_role_goes_to_the_owner_and_a_groups_own_default_stays(api, group):
    chooser = guild(api)
    chosen = roles_of(api, chooser)["Officer"]["id"]
    api.patch(f"/v1/groups/{chooser}", {"defaultRoleId": chosen}).ok()
    set_roles(api, LEADER | {"name": "Chief"}, OFFICER, RECRUIT | {"name": "Novice"})
    assert preview(api) == (2, {"rolesAdded": 4, "defaultRolesChanged": 1, "founderRolesChanged": 2})
    apply(api)

    roles, members = roles_of(api, group), f"/v1/groups/{group}/members"
    assert api.get(f"{members}/ada").ok()["roles"] == [roles["Chief"]["id"]]
    assert api.post(f"/v1/groups/{group}/join", {"userId": "bo"}).ok()["roles"] == [roles["Novice"]["id"]]
    api.put(f"/v1/groups/{group}/owner", {"userId": "bo"}).ok()
    assert roles["Chief"]["id"] in api.get(f"{members}/bo").ok()["roles"]
    assert api.get(f"/v1/groups/{chooser}").ok()["defaultRoleId"] == chosen


def test_a_role_that_the_policy_loses_and_regains_is_not_doubled(api, group):
    tidy = guild(api)
    set_roles(api, LEADER, RECRUIT)
    apply(api)
    api.delete(f"/v1/roles/{roles_of(api, tidy)['Officer']['id']}").ok()
    set_roles(api, LEADER, RECRUIT, OFFICER | {"permissions": ["kick"]})
    assert preview(api) == (2, {"rolesAdded": 1, "permissionsRevoked": 1})
    apply(api)
    assert [roles_of(api, each)["Officer"]["permissions"] for each in (group, tidy)] == [["kick"]] * 2


def test_a_job_resumes_where_it_stopped_and_passes_over_what_has_gone(api, group, monkeypatch):
    monkeypatch.setattr(applying, "GROUPS_AT_A_TIME", 2)
    monkeypatch.setattr(runs, "TURN_SECONDS", 0)
    monkeypatch.setattr(runs, "SAVE_EVERY_SECONDS", -1)
    groups = [group, *(guild(api) for _ in range(4))]
    set_roles(api, LEADER, OFFICER, RECRUIT, {"name": "Veteran", "priority": 9})
    assert preview(api) == (5, {"rolesAdded": 5})
    job = api.post(f"{KIND}/apply").ok()
    run = JobRun(job["id"])
    run.take_turn()
    api.delete(f"/v1/groups/{groups[1]}").ok()
    run.take_turn()
    run.release()
    assert api.post(f"{KIND}/apply").ok() == job | {"done": 2, "skipped": 1}

    assert apply(api) == job | {"status": "done", "done": 5, "skipped": 1}
    assert Role.objects.filter(name="Veteran").count() == 4


def test_a_job_reads_each_groups_past_once_and_registers_each_key_once(api):
    for _ in range(3):
        api.group(kind="guild")
    set_roles(api, OFFICER)
    job = api.post(f"{KIND}/apply").ok()
    with CaptureQueriesContext(connection) as queries:
        finish_job(job["id"])
    parts = 'FROM "audit_auditentry"', 'FROM "groups_grant"', 'INTO "groups_permissionkey"'
    assert [sum(part in query["sql"] for query in queries) for part in parts] == [3, 3, 1]
    assert sorted(PermissionKey.objects.values_list("key", flat=True)) == OFFICER["permissions"]


def test_a_policy_saved_meanwhile_gets_a_job_of_its_own(api, group):
    set_roles(api, OFFICER | {"priority": 51})
    first = api.post(f"{KIND}/apply").ok()["id"]
    set_roles(api, OFFICER | {"priority": 52})
    assert apply(api)["id"] != first
    finish_job(first)
    assert roles_of(api, group)["Officer"]["priority"] == 52


@pytest.mark.parametrize(
    ("query", "body"), [("", {"dry": True}), ("", {"dryRun": "true"}), ("?dryRun=true", {})]
)
def test_a_mistyped_dry_run_starts_nothing(api, group, query, body):
    assert api.post(f"{KIND}/apply{query}", body).status == 400
    assert not Job.objects.exists()


def test_refusals(api, group):
    assert api.post("/v1/kinds/party/apply").status == 404
    assert api.post("/v1/kinds/party/apply", {"dryRun": True}).status == 404
    assert api.acting_as("ada").post(f"{KIND}/apply").status == 403
    assert api.get(f"/v1/jobs/{Job.objects.create(kind='erasure', game_id=api.game_id).id}").status == 404
    twins = api.put(KIND, {"roles": [OFFICER, RECRUIT | {"key": "Officer"}]})
    assert twins.body["message"] == "roles[1].key: is the key of an earlier role"


def test_the_admin_api_logs_an_application_but_not_a_dry_run(api, admin, group):
    route = f"/v1/admin/games/{api.game_id}/kinds/guild/apply"
    admin.post(route, {"dryRun": True}).ok()
    job = admin.post(route).ok()
    assert admin.get(f"/v1/admin/games/{api.game_id}/jobs/{job['id']}").ok() == job
    assert Operation.objects.filter(action="policy.apply").count() == 1


def test_what_was_read_can_be_sent_back(api, admin, group):
    policy = api.get(KIND).ok()
    assert api.put(KIND, policy).ok() | {"updatedAt": policy["updatedAt"]} == policy
    config = f"/v1/admin/games/{api.game_id}/config"
    assert admin.patch(config, admin.get(config).ok()).ok() == admin.get(config).ok()


def random_templates(dice):
    keys, names = dice.sample("abcde", size := dice.randint(0, 4)), dice.sample("ABCDE", size)
    founder, default = dice.sample(range(5), 2)
    return [
        {"key": key, "name": name, "priority": dice.randint(1, 2), "color": None}
        | {"permissions": sorted(dice.sample("xyz", 2)), "founder": n == founder, "default": n == default}
        for n, (key, name) in enumerate(zip(keys, names, strict=True))
    ]


def carry_out(group, plan):
    roles = {role.id: role for role in group.roles}
    for each in plan.updates:
        permissions = (each.role.permissions | {*each.granted}) - {*each.revoked}
        roles[each.role.id] = each.role._replace(key=each.key, permissions=permissions, **each.values)
    for new in plan.added:
        values = new["key"], new["name"], new["priority"], None, new["default"], {*new["permissions"]}
        roles[role_id] = GroupRole(role_id := object(), *values)
    group.roles, group.reached = list(roles.values()), plan.reached
    for part, key in plan.moved.items():
        setattr(group, f"{part}_role_id", key and next(r.id for r in group.roles if r.key == key))


def test_any_run_of_policies_keeps_names_and_keys_unique_and_settles_at_once():
    for seed in range(1000):
        dice, group = random.Random(seed), GroupRoles([], [], None, None)
        for _ in range(6):
            templates = random_templates(dice)
            carry_out(group, plan_changes(group, templates))
            assert len({r.name for r in group.roles}) == len({r.key for r in group.roles}) == len(group.roles)
            assert not plan_changes(group, templates).counts(), seed
            group.roles = [role for role in group.roles if dice.random() < 0.9]
