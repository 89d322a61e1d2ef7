"""Schemathesis against a real server: no 5xx, and every response is one that the schema describes."""

import os

import pytest
import requests
import schemathesis
from hypothesis import Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from junjo.openapi.generator import Generator
from tests.openapi.world import World
from tests.support.environment import ADMIN_TOKEN
from tests.support.receivers import Receiver
from tests.support.servers import Deployment

pytestmark = pytest.mark.postgresql

# For each operation: this many requests that fit the schema, and as many that do not.
EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 8))
MOST_ROUNDS = 60
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]
OPERATIONS = {
    operation["operationId"]: (path, method, operation)
    for path, methods in Generator().get_schema(public=True)["paths"].items()
    for method, operation in methods.items()
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("fuzzed"), migrated=True) as deployment:
        yield deployment.serve(
            JUNJO_BACKGROUND_WORK=0,  # So that no webhook is ever looked up or sent.
            JUNJO_OPERATIONS_READS_PER_HOUR=0,
            JUNJO_OPERATIONS_READS_PER_MINUTE=0,
            LOG_LEVEL="warn",
            WEBHOOK_ALLOW_PRIVATE_HOSTS=1,
        )


@pytest.fixture(scope="module")
def schema(server):
    config = schemathesis.Config.from_dict({"generation": {"with-security-parameters": False}})
    return schemathesis.openapi.from_dict(server.api().get("/openapi.json").ok(), config=config)


@pytest.fixture(scope="module")
def session():
    with requests.Session() as session:
        session.trust_env = False
        yield session


@pytest.fixture(scope="module")
def receiver():
    with Receiver() as receiver:
        yield receiver
    assert receiver.requests == []


@pytest.fixture(scope="module")
def game(server):
    return server.new_game()


@pytest.mark.parametrize("operation_id", OPERATIONS)
def test_generated_requests(operation_id, server, schema, session, receiver, game):
    path, method, described = OPERATIONS[operation_id]
    world = World(game, server.admin, receiver.url)
    world.prepare(operation_id)
    token = ADMIN_TOKEN if {"adminToken": []} in described.get("security", []) else game.token
    options = {"allow_redirects": False, "headers": {"Authorization": f"Bearer {token}"}, "timeout": 60}
    # A stream never ends, but its HEAD does.
    is_stream = "text/event-stream" in described["responses"].get("200", {}).get("content", {})
    statuses = set()

    def send(case, with_real_ids):
        if with_real_ids:
            for values in (case.path_parameters, case.query, case.body):
                world.fill(values)
        if isinstance(case.body, dict) and ":" in str(case.body.get("url")):
            case.body["url"] = receiver.url  # Nobody else's address is even stored.
        if is_stream:
            case.method = "HEAD"
        response = case.call(server.url, session, **options)
        statuses.add(response.status_code)
        if (operation_id, response.status_code) == ("status_health", 503):
            case.validate_response(response, CHECKS[1:])  # It is right: nothing is delivering webhooks.
        else:
            case.validate_response(response, CHECKS[:2] if is_stream else CHECKS)

    def send_generated(mode, round_number):
        mostly = st.sampled_from([True, True, True, False])
        run = given(schema[path][method].as_strategy(generation_mode=mode), mostly)(send)
        seed(round_number)(settings(max_examples=EXAMPLES, phases=[Phase.generate])(run))()

    # Any text fits a path, so a request can only break the schema elsewhere.
    can_misfit = "requestBody" in described or any(p["in"] != "path" for p in described.get("parameters", []))
    for mode in GenerationMode if can_misfit else [GenerationMode.POSITIVE]:
        send_generated(mode, 0)
    # Which requests are generated changes with the source, and a few may all be wrong for other reasons.
    for number in range(1, MOST_ROUNDS):
        if min(statuses) < 300 or operation_id == "status_health":
            return
        send_generated(GenerationMode.POSITIVE, number)
    assert min(statuses) < 300, f"its responses were only ever {statuses}"
