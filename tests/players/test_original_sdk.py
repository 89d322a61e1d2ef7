"""The original SDK's requests, as far as they are documented, with a token in place of its key."""

from tests.support.client import Api


def test_its_requests_work_for_the_tokens_own_player_but_its_stream_is_closed(api):
    api.put("/v1/kinds/guild", {"owned": True, "clients": {"create": True}}).ok()
    ada, bo = (Api(api.post(f"/v1/users/{name}/tokens", {}).ok()["token"]) for name in ("ada", "bo"))
    fields = {"kind": "guild", "name": "Otters", "visibility": "public", "creatorUserId": "ada"}
    path = f"/v1/groups/{ada.post('/v1/groups', fields).ok()['id']}"
    role = ada.post(f"{path}/roles", {"name": "Scout", "priority": 1}).ok()["id"]

    assert bo.post(f"{path}/join", {"userId": "ada"}).body["reason"] == "not_self"
    bo.post(f"{path}/join", {"userId": "bo"}).ok()
    ada.request("POST", f"{path}/members/bo/roles/{role}").ok()
    ada.request("DELETE", f"{path}/members/bo/roles/{role}", {"actorUserId": "ada"}).ok()
    assert bo.post("/v1/groups", fields | {"metadata": {}}).body["reason"] == "server_only"
    stream = ada.get(path.replace("groups", "events"), headers={"accept": "text/event-stream"})
    assert stream.error == (403, "permission_denied")

    # It throws on a missing field, and on a time that is null.
    for read in (path, f"{path}/members/bo", f"{path}/roles", f"{path}/audit"):
        seen, whole = ada.get(read).ok(), api.get(read).ok()
        seen, whole = (body[0] if isinstance(body, list) else body for body in (seen, whole))
        seen, whole = (body.get("items", [body])[0] for body in (seen, whole))
        assert seen.keys() == whole.keys()
        assert [name for name in whole if name.endswith("At") and seen[name] != whole[name]] == []
