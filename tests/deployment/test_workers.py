"""Two servers on one database, so that each request's worker is known."""

import re

import pytest

from tests.support.client import segment
from tests.support.races import race
from tests.support.servers import Deployment

pytestmark = [pytest.mark.processes, pytest.mark.database]


@pytest.fixture(scope="module")
def nodes(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("nodes"), migrated=True) as deployment:
        yield deployment.serve(), deployment.serve()


@pytest.fixture
def pair(nodes):
    here = nodes[0].new_game()
    return here, nodes[1].api(here.token, here.game_id)


def test_a_check_just_after_a_kick_on_another_worker_is_denied(pair):
    here, there = pair
    group = here.group()
    role = here.role(group, "Banker", "bank/open")
    for _ in range(10):
        here.member(group, "a/b %2F", role)
        assert there.check("a/b %2F", group, "bank/open")["allowed"]
        here.post(f"/v1/groups/{group}/members/{segment('a/b %2F')}/kick").ok()
        assert not there.check("a/b %2F", group, "bank/open")["allowed"]


def test_sixteen_writers_on_two_processes_are_never_turned_away(pair):
    group = pair[0].group()

    def join_many(writer):
        path = f"/v1/groups/{group}/join"
        return {pair[writer % 2].post(path, {"userId": f"{writer}-{n}"}).status for n in range(15)}

    assert race(join_many, range(16)) == [{201}] * 16
    assert pair[1].get(f"/v1/groups/{group}").ok()["memberCount"] == 240


def test_passcode_attempts_are_counted_across_workers(pair):
    path = f"/v1/groups/{pair[0].group(passcode='river')}/join"
    statuses = [pair[n % 2].post(path, {"userId": "ada", "passcode": "wrong"}).status for n in range(6)]
    assert statuses == [403] * 5 + [429]


def test_duplicates_racing_on_two_workers_take_effect_once(pair):
    body, headers = {"kind": "guild", "name": "Otters"}, {"idempotency-key": "once"}
    answers = race(lambda n: pair[n % 2].post("/v1/groups", body, headers=headers), range(10))
    assert [answer.body for answer in answers] == pair[0].get("/v1/groups").ok()["items"] * 10


@pytest.mark.parametrize("path", ["/", "/nope", "/v1/whoami", "/v1/nope"])
def test_every_answer_has_a_request_id(pair, path):
    def echoed(offered):
        return pair[0].get(path, headers={"x-request-id": offered}).headers["x-request-id"]

    assert echoed("trace-1.a_b") == "trace-1.a_b"
    assert re.fullmatch(r"[\w-]{12}", echoed("not <safe>"))


def test_the_body_cap_comes_before_authentication_and_counts_chunks(nodes, pair):
    mebibyte = b'{"kind":"k","name":"n"}'.ljust(1024 * 1024)
    assert pair[0].post("/v1/groups", raw=iter([mebibyte[:9], mebibyte[9:]])).status == 201
    for body in (mebibyte + b" ", iter([mebibyte, b" "])):
        assert nodes[0].api().post("/v1/groups", raw=body).error == (413, "payload_too_large")


def test_the_rate_limit_is_for_each_key_and_shared_by_a_nodes_workers(deployment):
    server = deployment.serve(WEB_CONCURRENCY=2, RATE_LIMIT_PER_MINUTE=1, RATE_LIMIT_BURST=6)
    noisy, quiet = server.new_game(), server.new_game()
    answers = [noisy.get("/v1/whoami") for _ in range(12)]
    assert [answer.status for answer in answers] == [200] * 6 + [429] * 6
    assert "RATE_LIMIT_PER_MINUTE" in answers[-1].message
    assert 1 <= int(answers[-1].headers["retry-after"]) <= 60
    assert (quiet.get("/v1/whoami").status, noisy.get("/healthz").status) == (200, 200)


@pytest.mark.parametrize("parameter", ["charset*=bogus''%41", "charset*=utf-8''%00"])
def test_a_malformed_content_type_is_a_bad_request(pair, parameter):
    assert pair[0].get("/v1/whoami", headers={"content-type": f"text/csv; {parameter}"}).error == (
        400,
        "bad_request",
    )
