import pytest

from audit.models import AuditEntry, Operation
from games.actors import COMMAND_LINE
from groups.models import Group, Member, Role
from groups.services.entry import add_member
from groups.services.lifecycle import hard_delete_group, sweep_deleted_groups
from groups.services.roles import grant_permission
from junjo.errors import NotFound
from tests.support.client import segment
from tests.support.database import events_of, tables_holding


def names(api, query):
    return [group["name"] for group in api.get(f"/v1/groups?{query}").ok()["items"]]


def test_creating_with_a_founder(api):
    group = api.post("/v1/groups", {"kind": "clan", "name": " Otters ", "creatorUserId": "ada"}).ok()
    assert (group["name"], group["visibility"], group["memberCount"]) == (" Otters ", "invite-only", 1)
    created, joined = api.audit(group["id"])
    assert created["payload"] == {
        "kind": "clan",
        "name": " Otters ",
        "visibility": "invite-only",
        "metadata": {},
        "defaultRoleId": None,
        "hasPasscode": False,
    }
    assert (joined["targetId"], joined["payload"]["via"]) == ("ada", "creator")


def test_a_banned_founder_leaves_nothing_behind(api):
    api.post("/v1/bans", {"userId": "ada"}).ok()
    assert api.post("/v1/groups", {"kind": "k", "name": "n", "creatorUserId": "ada"}).error == (403, "banned")
    assert not Group.objects.exists()
    assert AuditEntry.objects.count() == 1


def test_metadata_comes_back_as_it_was_sent(api):
    metadata = {"z": 1e100, "a": [1.5, 2**53, None], "é": {"": "\U0001f9a6"}}
    stored = api.get(f"/v1/groups/{api.group(metadata=metadata)}").ok()["metadata"]
    assert list(stored.items()) == list(metadata.items())


def test_an_update_records_only_what_changed(api, group):
    api.patch(f"/v1/groups/{group}", {"name": "Otters", "visibility": "secret", "passcode": "river"}).ok()
    api.patch(f"/v1/groups/{group}", {"name": "Otters", "visibility": "secret"}).ok()
    _, updated, passcode = api.audit(group)
    assert updated["payload"] == {
        "before": {"visibility": "public", "hasPasscode": False},
        "after": {"visibility": "secret", "hasPasscode": True},
    }
    assert passcode["payload"] == {"transition": "set"}
    assert [event["group"]["hasPasscode"] for event in events_of(group)] == [True]
    assert tables_holding("river") == []


def test_a_group_can_be_restored_for_seven_days(api, travel):
    soon, late = api.group(), api.group()
    for group in (soon, late):
        api.delete(f"/v1/groups/{group}").ok()
    assert api.get(f"/v1/groups/{soon}").status == 404
    travel(days=6, hours=23)
    assert api.post(f"/v1/groups/{soon}/restore").ok()["softDeletedAt"] is None
    travel(hours=2)
    assert api.post(f"/v1/groups/{late}/restore").error == (410, "restore_window_expired")


def test_the_sweep_removes_only_overdue_groups_and_emits_nothing(api, travel):
    old, recent, live = api.group(creatorUserId="ada"), api.group(), api.group()
    api.delete(f"/v1/groups/{old}").ok()
    travel(days=2)
    api.delete(f"/v1/groups/{recent}").ok()
    travel(days=6)
    events = events_of(old)

    sweep_deleted_groups()

    assert set(Group.objects.values_list("id", flat=True)) == {recent, live}
    assert events_of(old) == events
    assert AuditEntry.objects.filter(group_id=old).latest("created_at").payload == {"kind": "hard"}
    assert list(Operation.objects.values_list("actor", "action")) == [("system:group-sweep", "group.purge")]


def test_the_sweep_spares_a_group_that_was_restored_after_it_looked(api, group):
    api.delete(f"/v1/groups/{group}").ok()
    as_the_sweep_saw_it = Group.objects.get()
    api.post(f"/v1/groups/{group}/restore").ok()
    with pytest.raises(NotFound):
        hard_delete_group(as_the_sweep_saw_it, only_if_overdue=True, actor=COMMAND_LINE)
    assert api.get(f"/v1/groups/{group}").status == 200


def test_a_hard_delete_takes_the_contents_and_leaves_the_history(api, group):
    child, ally = api.group(), api.group()
    api.member(group, "ada", api.role(group, "Scout", "map.read"))
    api.post(f"/v1/groups/{group}/members/bo/ban").ok()
    api.put(f"/v1/groups/{child}/parent", {"parentGroupId": group}).ok()
    api.put(f"/v1/groups/{ally}/relationships/{group}", {"type": "ally", "mutual": True}).ok()

    assert api.delete(f"/v1/groups/{group}?hard=true").status == 204

    assert not Member.objects.exists()
    assert api.get(f"/v1/groups/{child}").ok()["parentGroupId"] is None
    assert api.get(f"/v1/groups/{ally}/relationships").ok() == []
    assert tables_holding(group) == [
        "audit_auditentry",
        "events_event",
        "groups_deletedgroup",
        "junjo_tombstone",
    ]
    assert events_of(group)[-1]["type"] == "group.deleted"


@pytest.mark.parametrize(
    ("name", "search"),
    [
        ("Sea Otters", "OTT"),
        ("ВЫДРЫ", "выдр"),
        ("Straße", "STRASSE"),
        ("ΟΔΥΣΣΕΥΣ", "οδυσσευς"),
        ("Zoe\u0308", "ZOË"),
        ("İstanbul", "istanbul"),
        ("100% sure", "%"),
        ("a_b", "_"),
        ("back\\slash", "\\"),
    ],
)
def test_search_ignores_case_in_any_script_and_has_no_wildcards(api, name, search):
    api.group(name="Herons")
    renamed = api.group(name="Moles")
    api.patch(f"/v1/groups/{renamed}", {"name": name}).ok()
    assert names(api, f"q={segment(search)}") == [name]


def test_finding_a_guild_with_room(api):
    api.group(name="full", maxMembers=1, creatorUserId="ada")
    api.group(name="roomy", maxMembers=2, creatorUserId="ada")
    api.group(name="uncapped", visibility="invite-only")
    api.group(name="hidden", visibility="secret", creatorUserId="ada")
    assert names(api, "hasRoom=true&viewer=bo") == ["uncapped", "roomy"]
    assert names(api, "hasRoom=false") == ["full"]
    assert names(api, "visibility=secret&viewer=bo") == []
    assert names(api, "visibility=secret&viewer=ada") == ["hidden"]


def test_paging_is_stable_within_one_millisecond_and_past_a_deleted_cursor(api, travel):
    travel(to=Group.objects.get(id=api.group(name="first")).created_at)
    made = [api.group(name=f"g{number}") for number in range(7)]
    seen, cursor = [], ""
    while (page := api.get(f"/v1/groups?q=g&limit=2{cursor}").ok())["nextCursor"]:
        seen += [group["id"] for group in page["items"]]
        api.delete(f"/v1/groups/{page['nextCursor']}").ok()
        cursor = f"&cursor={page['nextCursor']}"
    assert seen + [group["id"] for group in page["items"]] == made[::-1]


def test_another_games_cursor_is_refused(api, outsider):
    answer = api.get(f"/v1/groups?cursor={outsider.group()}")
    assert (answer.status, answer.message[:7]) == (400, "cursor:")


def test_a_write_finds_that_its_group_or_role_went_while_it_waited(api, group):
    role_id = api.role(group)
    stale, role = Group.objects.get(), Role.objects.select_related("group").get()
    api.delete(f"/v1/roles/{role_id}").ok()
    with pytest.raises(NotFound):
        grant_permission(role, "chat", actor=COMMAND_LINE)
    for query in ("", "?hard=true"):
        api.delete(f"/v1/groups/{group}{query}").ok()
        with pytest.raises(NotFound):
            add_member(stale, "ada", actor=COMMAND_LINE)
