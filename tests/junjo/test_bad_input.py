"""Bad input gets the error envelope naming the field, and changes nothing."""

import json

import pytest

from tests.support.database import every_row

NEW = '{"kind":"k","name":"n",%s}'


def nested(depth):
    return '{"a":' * depth + "1" + "}" * depth


@pytest.mark.parametrize(
    ("path", "body", "field"),
    [
        ("/v1/groups", '{"kind":"k","name":7}', "name"),
        ("/v1/groups", '{"kind":"k","name":"a\\u0000b"}', "name"),
        ("/v1/groups", '{"kind":"k","name":"\\ud83d"}', "name"),
        ("/v1/groups", b'{"kind":"k","name":"\xff"}', "name"),
        ("/v1/groups", json.dumps({"kind": "k", "name": "\U0001f9a6" * 61}), "name"),
        ("/v1/groups", NEW % '"metadata":{"a":[{"b":"\\u0000"}]}', "metadata.a[0].b"),
        ("/v1/groups", NEW % '"metadata":{"\\udc00":1}', "metadata"),
        ("/v1/groups", NEW % '"metadata":{"a":NaN}', "metadata.a"),
        ("/v1/groups", NEW % '"metadata":{"a":1e999}', "metadata.a"),
        ("/v1/groups", NEW % f'"metadata":{nested(33)}', "metadata"),
        ("/v1/groups", NEW % f'"metadata":{nested(100_000)}', "body"),
        ("/v1/groups", NEW % '"visibility":["public"]', "visibility"),
        ("/v1/groups", NEW % '"maxMembers":0', "maxMembers"),
        ("/v1/groups", NEW % '"acceptsRequests":"true"', "acceptsRequests"),
        ("/v1/groups", NEW % '"motto":1', "motto"),
        ("/v1/groups", NEW % f'"creatorUserId":"{"u" * 9000}"', "creatorUserId"),
        ("/v1/groups", "[1]", "body"),
        ("/v1/groups", "null", "body"),
        ("{group}/roles", '{"name":"n","priority":2147483648}', "priority"),
        ("{group}/roles", '{"name":"n","priority":1e30}', "priority"),
        ("{group}/roles", '{"name":"n","priority":%s}' % ("9" * 5000), "body"),
        ("{group}/roles", '{"name":"n","priority":1.5}', "priority"),
        ("{group}/roles", '{"name":"n","priority":true}', "priority"),
        ("{group}/roles", '{"name":"n","priority":"1"}', "priority"),
        ("{group}/roles", '{"name":"n","priority":1,"color":"#aabbcc\\n"}', "color"),
        ("{group}/invitations", '{"expiresIn":"%sd"}' % ("9" * 5000), "expiresIn"),
        ("{group}/invitations", '{"expiresIn":"٣d"}', "expiresIn"),
        ("{group}/members/ada/ban", '{"expiresAt":"9999-12-31T23:59:59-05:00"}', "expiresAt"),
        ("{group}/members/ada/ban", '{"expiresAt":"0000-01-01"}', "expiresAt"),
        ("{group}/members/ada/ban", '{"expiresAt":"2030-02-30"}', "expiresAt"),
        ("{group}/members/ada/ban", '{"expiresAt":1900000000}', "expiresAt"),
        ("{group}/members/ada/ban", '{"expiresAt":', "body"),
        ("{group}/members/ada/ban", "0", "body"),
        ("{group}/members/a%00b/ban", "", "userId"),
        ("{group}/members/%ED%A0%80/ban", "", "userId"),
        ("{group}/members/" + "u" * 9000 + "/ban", "", "userId"),
        ("/v1/permissions/check-batch", '{"checks":[{"userId":"a","groupId":"g"}]}', "checks[0].permission"),
        ("/v1/permissions/check-batch", '{"checks":[null]}', "checks[0]"),
        ("/v1/permissions/check-batch", '{"checks":[7]}', "checks[0]"),
        ("/v1/permissions/check-batch", '{"checks":{}}', "checks"),
    ],
    ids=lambda value: ascii(value)[-50:],
)
def test_bad_writes(api, group, path, body, field):
    before = list(every_row())
    answer = api.post(
        path.format(group=f"/v1/groups/{group}"), raw=body if isinstance(body, bytes) else body.encode()
    )
    assert answer.error == (400, "bad_request")
    assert answer.message.startswith(f"{field}: ")
    assert list(every_row()) == before


@pytest.mark.parametrize(
    ("path", "field"),
    [
        ("/v1/groups?kind=%00", "kind"),
        ("/v1/groups?q=%FF", "q"),
        ("/v1/groups?viewer=%ED%B0%80", "viewer"),
        ("/v1/groups?limit=1.5", "limit"),
        ("/v1/groups?limit=" + "9" * 5000, "limit"),
        ("/v1/groups?hasRoom=1", "hasRoom"),
        ("/v1/permissions/check?userId=%00&groupId=g&permission=p", "userId"),
        ("{group}/audit?before=2030-13-01", "before"),
        ("{group}/audit?since=0001-01-01T00:00:00%2B05:00", "since"),
        ("{group}/audit?since=March+5", "since"),
        ("{group}/audit?actions=nope", "actions"),
    ],
    ids=lambda value: value[-40:],
)
def test_bad_queries(api, group, path, field):
    answer = api.get(path.format(group=f"/v1/groups/{group}"))
    assert (answer.error, answer.message.partition(":")[0]) == ((400, "bad_request"), field)


def test_values_at_the_limits_are_taken(api, group):
    assert api.post("/v1/groups", raw='{"kind":"k","name":"n"}'.encode("utf-8-sig")).status == 201
    assert api.post("/v1/groups", raw=(NEW % f'"metadata":{nested(32)}').encode()).status == 201
    assert (
        api.post("/v1/groups", {"kind": "k", "name": "\U0001f9a6" * 60, "metadata": {"a": "\\u0000"}}).status
        == 201
    )
    assert api.post(f"/v1/groups/{group}/roles", {"name": "n", "priority": -2147483648.0}).status == 201
    assert api.invitation(group, expiresIn="365000d")["expiresAt"] > "3000"
    for moment in ("1971-01-01T00:00:00.000Z", "9999-12-31T23:59:59.999Z"):
        api.post(f"/v1/groups/{group}/members/ada/ban", {"expiresAt": moment}).ok()
        assert api.get(f"/v1/groups/{group}/members/ada").ok()["bannedUntil"] == moment


@pytest.mark.parametrize(
    ("method", "path"),
    [("GET", "/v1/nope"), ("GET", "/v1/groups/"), ("PUT", "/v1/groups"), ("OPTIONS", "/v1/whoami")],
)
def test_an_unknown_route_or_method_is_not_found_once_the_caller_is_known(api, anonymous, method, path):
    assert api.request(method, path, headers={"accept": "text/html"}).error == (404, "not_found")
    assert anonymous.request(method, path).error == (401, "invalid_api_key")
