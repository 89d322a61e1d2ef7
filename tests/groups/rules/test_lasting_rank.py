"""What a player sets is held to the rank that they will keep, and to that of whoever set it before."""

import pytest

from tests.support.guilds import denial, from_now
from tests.support.routes import undone


def told(client, *call):
    with undone():
        return denial(client.request(*call))


def test_a_borrowed_rank_sets_nothing_that_outlasts_it(api, guild):
    officer, own = api.acting_as("officer"), guild.roles["Officer"]
    asked = api.post(f"{guild.path}/join-requests", {"userId": "new"}).ok()["id"]
    loan, promote = (
        f"{guild.of('officer')}/roles/{guild.roles['Leader']}",
        f"{guild.of('recruit')}/roles/{own}",
    )
    lasting = [
        ("PATCH", f"/v1/roles/{own}", {"priority": 99}),
        ("PATCH", f"/v1/roles/{guild.roles['Veteran']}", {"priority": 50}),
        ("POST", f"{guild.path}/roles", {"name": "New", "priority": 50}),
        ("DELETE", f"/v1/roles/{own}/permissions/chat"),
        ("POST", promote),
        ("POST", promote, {"expiresAt": from_now(days=400)}),
        ("POST", f"{guild.path}/invitations", {"roleId": own}),
        ("POST", f"{guild.path}/join-requests/{asked}/approve", {"roleId": own}),
        ("PATCH", guild.path, {"defaultRoleId": own}),
        ("POST", f"{guild.of('peer')}/permissions/chat", {"grant": False}),
        ("POST", f"{guild.of('peer')}/ban"),
    ]
    passing = [
        ("POST", promote, {"expiresAt": from_now(hours=1)}),
        ("POST", f"{guild.of('peer')}/permissions/chat", {"grant": False, "expiresAt": from_now(days=2)}),
        ("POST", f"{guild.of('peer')}/ban", {"expiresAt": from_now(days=2)}),
        ("POST", f"{guild.of('peer')}/kick"),
        ("DELETE", f"{guild.of('peer')}/roles/{own}"),
        ("PATCH", f"/v1/roles/{guild.roles['Veteran']}", {"priority": 49}),
    ]
    api.post(loan, {"expiresAt": from_now(days=1)}).ok()
    assert [told(officer, *call) for call in lasting] == ["rank_too_low"] * len(lasting)
    assert [told(officer, *call) for call in passing] == [None] * len(passing)
    api.post(loan).ok()
    assert [told(officer, *call) for call in lasting] == [None] * len(lasting)


@pytest.mark.parametrize(
    ("method", "body"),
    [("DELETE", None), ("POST", {"grant": True}), ("POST", {"grant": False}), ("POST", "shorter")],
)
def test_a_denial_is_changed_only_from_as_high(api, guild, method, body):
    path, mute = f"{guild.of('recruit')}/permissions/chat", {"grant": False, "expiresAt": from_now(days=1)}
    body = {"grant": False, "expiresAt": from_now(minutes=1)} if body == "shorter" else body

    def changers():
        return [told(api.acting_as(who), method, path, body) for who in ("officer", "owner")]

    api.acting_as("peer").post(path, mute).ok()
    assert changers() == [None, None]
    api.acting_as("owner").post(path, mute).ok()
    assert changers() == ["rank_too_low", None]
    api.post(path, {**mute, "actorUserId": "peer"}).ok()
    assert changers() == ["server_only"] * 2
    api.acting_as("owner").put(f"{guild.path}/owner", {"userId": "officer"}).ok()
    assert changers()[0] == "server_only"


def test_a_denial_that_has_run_out_or_whose_setter_is_gone_holds_nobody_back(api, guild, travel):
    path, officer = f"{guild.of('recruit')}/permissions/chat", api.acting_as("officer")
    api.post(path, {"grant": True}).ok()
    officer.delete(path).ok()
    api.post(path, {"grant": False, "expiresAt": from_now(hours=1)}).ok()
    travel(hours=2)
    api.acting_as("owner").post(path, {"grant": False}).ok()
    api.put(f"{guild.path}/owner", {"userId": "veteran"}).ok()
    api.delete("/v1/users/owner").ok()
    officer.delete(path).ok()
