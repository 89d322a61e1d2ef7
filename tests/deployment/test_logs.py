import json
import logging
import socket
import sqlite3
from contextlib import closing

import psutil
import psycopg
import pytest
from django.conf import settings
from django.db import IntegrityError, transaction

from groups.models import Invitation
from junjo.logs import JsonFormatter, timestamp
from tests.support.environment import ADMIN_TOKEN
from tests.support.servers import wait_for

KEY_PREFIX, KEY_SECRET = "jk_0123456789abcdef", "s3cret" * 7


def line_for(message, error=None, logger="junjo", **fields):
    record = logging.LogRecord(logger, logging.ERROR, "", 0, message, (), error and (None, error, None))
    record.fields = fields
    line = JsonFormatter().format(record)
    assert "\n" not in line
    return line


def raised(action):
    with pytest.raises(Exception) as caught:
        action()
    return caught.value


@pytest.mark.parametrize(
    ("text", "secret", "kept"),
    [
        (f"key {KEY_PREFIX}.{KEY_SECRET} failed", KEY_SECRET, KEY_PREFIX),
        (f"token {ADMIN_TOKEN} failed", ADMIN_TOKEN, "failed"),
        (f"signed with {settings.SECRET_KEY}", settings.SECRET_KEY, "signed"),
        ("Authorization: Basic YWRtaW46aHVudGVyMg==", "YWRt", "Basic"),
        ("cannot reach postgres://junjo:p@ss@db.example/junjo", "ss@", "db.example"),
        ("host=db password=hunter2 user=junjo", "hunter2", "user=junjo"),
        ("posting to https://chat.example/api/webhooks/1/hunter2 failed", "hunter2", "chat.example"),
        ("Max retries exceeded with url: /services/T0/hunter2 (Caused by", "hunter2", "Caused by"),
        ("HTTP GET /v1/users/hunter2/members 500", "hunter2", "500"),
        ("no answer for /v1/invitations/00ff00ff00ff00ff", "00ff", "invitations"),
    ],
    ids=lambda value: "",
)
def test_a_secret_is_hidden_in_messages_fields_and_exceptions(text, secret, kept):
    for line in (line_for(text), line_for("", detail=text), line_for("", RuntimeError(text))):
        assert secret not in line
        assert kept in line


def test_a_traceback_keeps_its_frames_and_causes_but_not_the_values_that_it_quotes():
    passcode = "open" + "sesame"

    def parse_the_passcode():
        try:
            int(passcode)
        except ValueError:
            return {}[passcode]

    exception = json.loads(line_for("failed", raised(parse_the_passcode)))["exception"]
    assert passcode not in exception
    assert exception.index("ValueError: invalid literal") < exception.index("KeyError")
    assert "in parse_the_passcode" in exception
    assert "no attribute 'colour'" in line_for("failed", raised(lambda: None.colour))


def test_a_database_error_does_not_list_the_row(api, group):
    code = api.invitation(group)["code"]
    twin = Invitation.objects.get(code=code)
    twin.id = "another"
    with pytest.raises(IntegrityError) as caught, transaction.atomic():
        twin.save(force_insert=True)
    line = line_for("failed", caught.value)
    assert "IntegrityError" in line
    assert code not in line


def test_any_text_makes_one_valid_line():
    line = line_for('a\n{"level":"info"}\ud800', count=3, odd=object)
    assert json.loads(line)["message"] == 'a\n{"level":"info"}\\ud800'
    assert json.loads(line)["count"] == 3
    assert json.loads(line_for("Not Found: /console/ann", logger="django.request"))["message"] == "Not Found"
    assert timestamp(1801642500.25) == "2027-02-03T08:15:00.250Z"


def test_a_real_server_logs_json_with_request_ids_and_no_secret(deployment):
    server = deployment.serve(LOG_LEVEL="debug")
    start_up = server.output.partition("listening on")[0].count("\n") + 1
    game = server.new_game()
    code = game.invitation(game.group(passcode="open-sesame"))["code"]
    game.get(f"/v1/invitations/{code}?passcode=open-sesame", headers={"x-request-id": "fine"}).ok()
    with socket.create_connection(("127.0.0.1", server.port)) as garbled:
        garbled.sendall(f"\x01 /v1/invitations/{code}\r\n\r\n".encode())
        assert garbled.recv(12) == b"HTTP/1.1 400"

    url = deployment.database_url
    with closing(
        psycopg.connect(url) if url else sqlite3.connect(deployment.data_dir / "junjo.sqlite3")
    ) as db:
        db.execute("UPDATE groups_group SET metadata = 'not JSON'")
        db.commit()
    failed = game.get(f"/v1/groups?viewer={code}", headers={"x-request-id": "broken"})
    assert (failed.status, failed.body["requestId"]) == (500, "broken")
    (worker,) = psutil.Process(server.process.pid).children()
    worker.kill()  # For a line of gunicorn's own.
    server.wait_for_output("SIGKILL")
    game.get("/v1/whoami").ok()
    assert server.stop() == 0

    logged = server.output.splitlines()[start_up:]
    lines = [json.loads(line) for line in logged]
    (fine,) = (line for line in lines if line.get("requestId") == "fine")
    assert (fine["method"], fine["route"], fine["status"]) == ("GET", "/v1/invitations/{code}", 200)
    assert any(
        "JSONDecodeError" in line.get("exception", "") for line in lines if line.get("requestId") == "broken"
    )
    assert any(line["logger"].startswith("gunicorn") for line in lines)
    for secret in (code, "open-sesame", ADMIN_TOKEN, game.token.partition(".")[2]):
        assert secret not in "".join(logged)


def test_a_refusal_is_logged_with_its_reason_game_and_credential_and_is_counted(deployment):
    server = deployment.serve(LOG_LEVEL="info")
    api, admin, anonymous = server.new_game(), server.admin, server.api()

    def logged(response):
        request_id = response.headers["x-request-id"]
        lines = wait_for(lambda: [line for line in server.output.splitlines() if request_id in line])
        return [
            json.loads(lines[-1]).get(name) for name in ("code", "reason", "gameId", "credential", "keyId")
        ]

    game_id, path = api.game_id, f"/v1/groups/{api.group()}"
    keys = f"/v1/admin/games/{game_id}/api-keys"
    key_id = admin.get(keys).ok()["items"][0]["id"]
    player = server.api(api.post("/v1/users/ada/tokens", {}).ok()["token"])

    assert logged(api.get(path)) == [None] * 5
    denied = api.acting_as("ada").patch(path, {"name": "Mine"})
    assert logged(denied) == ["permission_denied", "not_a_member", game_id, "key", key_id]
    assert logged(player.get("/v1/webhooks")) == ["permission_denied", "server_only", game_id, "token", None]
    refused = anonymous.post(f"/v1/games/{game_id}/sign-in", {"idToken": "nonsense"})
    assert logged(refused) == ["sign_in_failed", "malformed", game_id, None, None]
    assert logged(admin.get("/v1/admin/games/some-words")) == ["not_found", None, None, "admin", None]
    assert logged(server.api(f"{api.token}x").get(path)) == ["invalid_api_key", None, None, "unknown", None]
    admin.post(f"{keys}/{key_id}/revoke").ok()
    assert logged(api.get(path)) == ["invalid_api_key", None, game_id, "key", key_id]
    anonymous.get("/api/audit-logs", headers={"authorization": "Basic bm9ib2R5Ondyb25n"})

    wanted = {
        'junjo_http_errors_total{code="permission_denied",reason="not_a_member"} 1.0',
        'junjo_http_errors_total{code="invalid_api_key",reason=""} 2.0',
        'junjo_http_errors_total{code="UNAUTHORIZED",reason=""} 1.0',
        'junjo_failed_sign_ins_total{who="player"} 1.0',
        'junjo_failed_sign_ins_total{who="operator"} 1.0',
    }
    assert wanted - set(admin.get("/metrics").ok().decode().splitlines()) == set()
