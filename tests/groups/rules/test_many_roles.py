"""A member's roles are read once, however many keys are asked about."""

import pytest
from django.db import connection

from groups.models import Grant, Invitation, Member, Role, RoleAssignment
from junjo import clock
from tests.support.database import count_queries
from tests.support.guilds import Guild, denial

pytestmark = pytest.mark.skipif(connection.vendor != "sqlite", reason="It counts SQLite's instructions")


def work_of(action):
    """In hundreds of the database's instructions, which a busy machine does not change."""
    ticks = []
    connection.connection.set_progress_handler(lambda: ticks.append(1), 100)
    try:
        action()
    finally:
        connection.connection.set_progress_handler(None, 0)
    return len(ticks)


def costs(api, size):
    """The officer holds `size` roles with a key each, and invites to a role that has all those keys."""
    guild, officer = Guild(api), api.acting_as("officer")
    promised, member = api.role(guild.id), Member.objects.get(group=guild.id, user_id="officer")
    roles = Role.objects.bulk_create(
        Role(group_id=guild.id, name=f"r{n}", priority=2, created_at=clock.now()) for n in range(size)
    )
    RoleAssignment.objects.bulk_create(RoleAssignment(member=member, role=role) for role in roles)
    Grant.objects.bulk_create(
        Grant(role_id=role_id, permission=role.name) for role in roles for role_id in (role.id, promised)
    )

    def invite():
        return officer.post(f"{guild.path}/invitations", {"roleId": promised})

    def read_and_be_refused():
        api.get(f"/v1/invitations/{invite().ok()['code']}").ok()
        assert len(api.get(f"{guild.of('officer')}/effective-permissions").ok()["permissions"]) > size
        api.post(f"/v1/roles/{promised}/permissions", {"permission": "vault"}).ok()
        assert invite().body["permission"] == "vault"

    return work_of(read_and_be_refused)


def test_four_times_the_roles_and_keys_cost_about_four_times_as_much(api, outsider):
    assert costs(api, 400) < 5 * costs(outsider, 100)


def test_a_list_judges_void_invitations_of_one_maker_and_role_once(api, guild):
    promise = {"roleId": guild.roles["Veteran"]}
    made = Invitation.objects.get(id=api.acting_as("officer").invitation(guild.id, **promise)["id"])
    copied = {name: getattr(made, name) for name in ("group_id", "role_id", "created_by_id", "created_at")}
    Invitation.objects.bulk_create(Invitation(**copied) for _ in range(500))
    api.post(f"/v1/roles/{made.role_id}/permissions", {"permission": "vault"}).ok()
    one_by_one = work_of(lambda: list(Invitation.objects.valid()))
    assert 3 * work_of(lambda: api.get(f"{guild.path}/invitations").ok()) < one_by_one


def test_a_refusal_reads_nothing_past_its_first_reason(api, guild):
    def refusal(**fields):
        response = api.acting_as("veteran").post(f"{guild.path}/invitations", fields)
        assert denial(response) == "missing_permission"

    assert count_queries(lambda: refusal(roleId=guild.roles["Leader"])) == count_queries(refusal)
