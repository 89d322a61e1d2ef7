"""To an outsider, a secret group and all that is in it cannot be told from what does not exist."""

import pytest

from tests.support.routes import FurnishedGame, all_routes, is_admin_route, undone

# The invitation's own routes are how an outsider is meant to learn of the group.
BY_INVITATION = ("POST /v1/invitations/{code}/accept", "POST /v1/invitations/{code}/decline")


@pytest.fixture
def game(db):
    game = FurnishedGame("ours")
    game.api.patch(f"/v1/groups/{game.ids['groupId']}", {"visibility": "secret"}).ok()
    return game


def differences(game, secret_ids, **fields):
    """The routes whose response depends on whether an id is the secret group's or nobody's."""
    for route in all_routes():
        if not route.path.startswith("/v1/") or is_admin_route(route) or str(route) in BY_INVITATION:
            continue
        if not route.is_write and "viewer" not in route.fields:
            continue
        sent = {name: value for name, value in {"viewer": "ada", **fields}.items() if name in route.fields}
        for name in secret_ids.keys() & route.fields:
            seen = []
            for value in (secret_ids[name], "no-such-id"):
                with undone():
                    response = route.send(game.api.acting_as("ada"), game, **sent | {name: value})
                seen.append(response.body if response.status >= 300 else response.status)
            if seen[0] != seen[1]:
                yield str(route), name, *seen


@pytest.mark.parametrize("is_banned", [False, True])
def test_naming_it_or_what_is_in_it(game, is_banned):
    if is_banned:
        game.api.post("/v1/bans", {"userId": "ada"}).ok()
    secret = {name: game.ids[name] for name in ("groupId", "roleId", "code", "memberId")}
    assert list(differences(game, secret)) == []
    assert list(differences(game, secret, parentGroupId="no-such-id", otherId="no-other-id")) == []


def test_naming_it_from_ones_own_group(game):
    api, group = game.api, game.ids["groupId"]
    own = api.group(creatorUserId="ada", acceptsRequests=True)
    api.put(f"/v1/groups/{own}/owner", {"userId": "ada"}).ok()
    api.put(f"/v1/groups/{own}/relationships/{group}", {"type": "rival"}).ok()
    api.member(own, "bo")
    asked = api.post(f"/v1/groups/{own}/join-requests", {"userId": "cy"}).ok()["id"]
    secret = {"parentGroupId": group, "otherId": group, "roleId": game.ids["roleId"]}
    assert list(differences(game, secret, groupId=own, userId="bo", requestId=asked)) == []

    def accepting(role_id):
        code = api.acting_as("ada").invitation(own, roleId=role_id)["code"]
        return api.acting_as("dee").post(f"/v1/invitations/{code}/accept").body

    assert accepting(secret["roleId"]) == accepting("no-such-id")


def test_the_lists_of_another_group_leave_it_out(game):
    api, group, other = game.api, game.ids["groupId"], game.ids["otherId"]
    api.put(f"/v1/groups/{group}/parent", {"parentGroupId": other}).ok()
    api.put(f"/v1/groups/{other}/relationships/{group}", {"type": "rival"}).ok()
    for part in ("children", "relationships"):
        assert api.get(f"/v1/groups/{other}/{part}?viewer=ada").ok() == []
        assert len(api.get(f"/v1/groups/{other}/{part}?viewer={game.ids['userId']}").ok()) == 1
