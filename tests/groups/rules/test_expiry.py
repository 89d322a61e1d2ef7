from datetime import timedelta
from types import SimpleNamespace

import pytest

from groups.services import expiry
from groups.services.expiry import has_expired_grants, sweep_expired_grants
from junjo import clock
from tests.support.database import events_of
from tests.support.guilds import denial, from_now


@pytest.fixture
def until(api, guild, travel):
    """The recruit is an officer, and muted, until then."""
    travel(to=clock.now() + timedelta(seconds=1))
    until = from_now(minutes=10)
    api.post(f"{guild.of('recruit')}/roles/{guild.roles['Officer']}", {"expiresAt": until}).ok()
    api.post(f"{guild.of('recruit')}/permissions/chat", {"grant": False, "expiresAt": until}).ok()
    return clock.now() + timedelta(minutes=10)


def expired(api, guild):
    return [entry for entry in api.audit(guild.id) if entry["payload"].get("expired")]


def test_from_that_instant_every_read_treats_it_as_gone(api, admin, guild, until, travel):
    officer, me = guild.roles["Officer"], guild.of("recruit")
    in_admin = me.replace("/v1/", f"/v1/admin/games/{api.game_id}/")

    def seen():
        return [
            api.check("recruit", guild.id, "map")["allowed"],
            not api.check("recruit", guild.id, "chat")["allowed"],
            api.get(me).ok()["roleExpiries"] == {officer: clock.iso(until)},
            officer in api.get(f"{guild.path}/members").ok()["items"][0]["roles"],
            officer in str(admin.get(in_admin).ok()["roles"]),
            "recruit" in str(api.get(f"{guild.path}/members?roleId={officer}").ok()),
            [one["expiresAt"] for one in api.get(f"{me}/permissions").ok()] == [clock.iso(until)],
            "map" in str(api.get(f"{me}/effective-permissions").ok()),
            officer in api.get("/v1/users/recruit/export").ok()["memberships"][0]["roles"],
            denial(api.acting_as("peer").delete(f"{me}/permissions/nothing")) == "rank_too_low",
        ]

    travel(to=until - clock.MILLISECOND)
    assert all(seen())
    travel(to=until)
    assert not any(seen())


def test_the_sweep_tells_of_it_once_even_in_a_deleted_group(api, guild, until, travel):
    assert not has_expired_grants()
    api.delete(guild.path).ok()
    travel(to=until)
    assert has_expired_grants()
    sweep_expired_grants(), sweep_expired_grants()
    api.post(f"{guild.path}/restore").ok()
    assert [(entry["action"], entry["actor"]["type"]) for entry in expired(api, guild)] == [
        ("role.unassigned", "system"),
        ("permission.override.cleared", "system"),
    ]
    assert [event["type"] for event in events_of(guild.id, "*") if event.get("expired")] == [
        "role.changed",
        "permission.override.cleared",
    ]


def test_a_write_that_comes_before_the_sweep_tells_of_it_first(api, guild, until, travel):
    treasurer = f"{guild.of('veteran')}/roles/{guild.roles['Treasurer']}"
    api.post(treasurer, {"expiresAt": clock.iso(until)}).ok()
    travel(to=until)
    api.post(f"{guild.of('recruit')}/roles/{guild.roles['Officer']}", {"actorUserId": "owner"}).ok()
    api.post(f"{guild.of('recruit')}/permissions/chat", {"grant": False}).ok()
    api.delete(f"/v1/roles/{guild.roles['Treasurer']}").ok()
    assert [entry["actor"]["type"] for entry in expired(api, guild)] == ["system"] * 3
    assert {event["actorUserId"] for event in events_of(guild.id) if event.get("expired")} == {None}
    assert not has_expired_grants()
    assert guild.roles_of("recruit") == {"Officer", "Recruit"}


def test_a_repeat_replaces_the_time_and_none_makes_it_permanent(api, guild, until):
    role, later = guild.roles["Officer"], from_now(days=1)
    for sent in (later, later, None, None):
        member = api.post(f"{guild.of('recruit')}/roles/{role}", {"expiresAt": sent}).ok()
        override = api.post(
            f"{guild.of('recruit')}/permissions/chat", {"grant": False, "expiresAt": sent}
        ).ok()
        assert member["roleExpiries"].get(role) == override["expiresAt"] == sent
        assert api.get(guild.of("recruit")).ok() == member
    assert api.actions(guild.id).count("permission.override.set") == 3


def test_the_time_must_be_in_the_future(api, guild, until):
    for part, body in (f"roles/{guild.roles['Veteran']}", {}), ("permissions/map", {"grant": True}):
        response = api.post(f"{guild.of('recruit')}/{part}", body | {"expiresAt": from_now()})
        assert (response.status, response.message.partition(":")[0]) == (400, "expiresAt")


def test_a_long_sweep_does_not_push_the_log_ahead_of_the_clock(api, guild, until, travel, monkeypatch):
    grant = {"grant": True, "expiresAt": clock.iso(until)}
    for number in range(12):
        api.post(f"{guild.of('recruit')}/permissions/key-{number}", grant).ok()
    monkeypatch.setattr(expiry, "BATCH_SIZE", 3)
    # The clock moves only while the sweep waits.
    travel(to=clock.now() + timedelta(days=1))
    monkeypatch.setattr(
        "junjo.jobs.kinds.time", SimpleNamespace(sleep=lambda seconds: travel(seconds=seconds))
    )
    sweep_expired_grants()
    last = api.audit(guild.id)[-1]
    assert last["payload"]["expired"]
    assert last["createdAt"] <= clock.iso(clock.now())
