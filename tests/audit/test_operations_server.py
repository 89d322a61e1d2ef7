"""The operations log on real server processes: its stream, its limits, and mTLS behind nginx."""

import ssl
import subprocess
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import datetime
from itertools import islice

import httpx
import pytest

from tests.audit.operations_support import LOGS, PASSWORD, basic, entry, refusal, report
from tests.faults.sqlite import holding_write_lock
from tests.support.environment import POSTGRESQL_URL
from tests.support.nginx import nginx
from tests.support.servers import Deployment
from tests.support.streams import Stream

PROXY_SECRET = "known-only-to-the-proxy"
OPERATORS = f"""
from django.test import Client
from operators.models import Operator
for name in ("ada", "guessed", "leaver", "dismissed", "forgetful"):
    operator = Operator.objects.create_user(name, password={PASSWORD!r}, role="owner")
    (client := Client()).force_login(operator, backend="operators.lockout.OperatorBackend")
    print(name, client.session.session_key)
"""
DEPARTURES = """
from django.contrib.sessions.models import Session
from operators.models import Operator
Session.objects.filter(session_key={session!r}).delete()
Operator.objects.filter(username="dismissed").update(is_active=False)
Operator.objects.filter(username="forgetful").update(password="changed")
"""
PROXY = """
server {{
    listen 127.0.0.1:PORT ssl;
    ssl_certificate {folder}/server.crt;
    ssl_certificate_key {folder}/server.key;
    ssl_client_certificate {folder}/ca.crt;
    ssl_verify_client optional_no_ca;
    location / {{
        proxy_pass {url};
        proxy_set_header Host $http_host;
        proxy_set_header X-Client-Verify $ssl_client_verify;
        proxy_set_header X-Client-Subject $ssl_client_s_dn;
        proxy_set_header X-Proxy-Secret {secret};
    }}
}}
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("operations"), migrated=True) as deployment:
        server = deployment.serve(
            WEB_CONCURRENCY=2,
            JUNJO_HEARTBEAT_SECONDS=1,
            JUNJO_OPERATIONS_READS_PER_MINUTE=0,
            JUNJO_OPERATIONS_READS_PER_HOUR=20,
            JUNJO_MTLS_PROXIES="127.0.0.1",
            JUNJO_MTLS_PROXY_SECRET=PROXY_SECRET,
        )
        server.deployment = deployment
        server.sessions = dict(line.split() for line in run(server, "shell", "-v0", "-c", OPERATORS))
        yield server


def run(server, *arguments):
    result = server.deployment.run(*arguments)
    assert result.returncode == 0, result.stderr
    return result.stdout.splitlines()


def tail(api, query="", headers=None):
    key = {"X-API-Key": api.token} if api.token else {}
    return Stream(f"{api.url}{LOGS}/stream?{query}", key | (headers or {}))


def news(stream):
    return (frame for frame in stream if frame.event != "ping")


def entries(stream, count):
    frames = list(islice(news(stream), count))
    assert [(frame.event, frame.id) for frame in frames] == [
        ("audit-log", frame.data["id"]) for frame in frames
    ]
    return [frame.data for frame in frames]


def ending(stream):
    return [(frame.event, frame.data["error"]["code"]) for frame in news(stream)]


def test_every_stream_gets_its_games_entries_in_one_order(server):
    api, outsider = server.new_game(), server.new_game()
    with ExitStack() as stack, ThreadPoolExecutor(4) as threads:
        streams = [stack.enter_context(tail(api)) for _ in range(6)]
        list(threads.map(lambda sender: sender.post(LOGS, [entry()] * 10).ok(), [outsider, api] * 6))
        stored = api.get(f"{LOGS}?limit=60").ok()["logs"][::-1]
        assert [entries(stream, 60) for stream in streams] == [stored] * 6


def test_a_stream_is_filtered_and_pings(server):
    api = server.new_game()
    with tail(server.admin, "action=player.ban&targetName=Zo%C3%AB") as stream:
        assert (stream.headers["Content-Type"], stream.headers["Cache-Control"]) == (
            "text/event-stream",
            "no-cache",
        )
        ping = stream.next()
        assert (ping.event, ping.id) == ("ping", None)
        assert datetime.fromisoformat(ping.data["timestamp"]).tzinfo
        report(api, action="player.ban")
        report(api, targetName="Zoë")
        wanted = report(api, action="player.ban", targetName="Zoë", errorMessage="a\n\nevent: forged")
        assert entries(stream, 1) == [wanted]
    with tail(api, "action=nap") as stream:
        assert (stream.status, stream.json()["error"]["details"]["parameter"]) == (400, "action")


def test_a_key_cannot_ask_for_another_games_stream(server):
    api, outsider = server.new_game(), server.new_game()
    with tail(api, f"gameId={outsider.game_id}") as stream:
        report(outsider)
        assert [frame.event for frame in stream.take(2)] == ["ping", "ping"]


def test_a_stream_resumes_after_the_last_entry_seen(server):
    api = server.new_game()
    seen, *missed = [stored for _ in range(3) for stored in api.post(LOGS, [entry()] * 80).ok()]
    query, header = f"lastEventId={seen['id']}", {"Last-Event-ID": missed[-2]["id"]}
    with tail(api, query) as by_query, tail(api, query, header) as by_header:
        live = report(api)
        assert entries(by_query, 240) == [*missed, live]
        assert entries(by_header, 2) == [missed[-1], live]


def test_an_unknown_id_is_told_and_the_stream_goes_on(server):
    api, outsider = server.new_game(), server.new_game()
    foreign = report(outsider)
    report(api)
    for unknown in ("%00", foreign["id"], "0fffffff-ffff-7fff-bfff-ffffffffffff"):
        with tail(api, f"lastEventId={unknown}") as stream:
            assert next(news(stream)).data["error"]["code"] == "NOT_FOUND"
            assert [report(api)] == entries(stream, 1)


def test_a_purge_by_command_is_streamed_and_a_purged_id_resumes(server):
    api = server.new_game()
    purged = report(api)
    with tail(server.admin) as stream:
        run(server, "purgeoperations", "--before", "9999-01-01")
        [record] = entries(stream, 1)
    assert (record["action"], record["actor"]) == ("audit.purge", "cli:local")
    missed = report(api)
    with tail(server.admin, f"lastEventId={purged['id']}") as stream:
        assert entries(stream, 2) == [record, missed]


def test_a_revoked_key_ends_its_stream(server):
    api = server.new_game()
    keys = f"/v1/admin/games/{api.game_id}/api-keys"
    with tail(api, "action=server.start") as stream:
        server.admin.post(f"{keys}/{server.admin.get(keys).ok()['items'][0]['id']}/revoke").ok()
        assert ending(stream) == [("error", "UNAUTHORIZED")]


def test_an_operators_stream_lasts_as_long_as_their_access(server):
    def session(name):
        return {"Cookie": f"sessionid={server.sessions[name]}"}

    with ExitStack() as stack:
        staying, *ending_streams = [
            stack.enter_context(tail(server.api(), "action=server.start", headers))
            for headers in (session("ada"), session("leaver"), session("dismissed"), basic("forgetful"))
        ]
        run(server, "shell", "-c", DEPARTURES.format(session=server.sessions["leaver"]))
        assert [ending(stream) for stream in ending_streams] == [[("error", "UNAUTHORIZED")]] * 3
        assert [report(server.admin)] == entries(staying, 1)


def test_reads_are_counted_across_workers_and_streams_are_not(server):
    api = server.new_game()
    tail(api).close()
    with ThreadPoolExecutor(8) as threads:
        assert Counter(threads.map(lambda _: api.get(LOGS).status, range(30))) == {200: 20, 429: 10}
    with tail(api) as stream:
        assert stream.status == 200


@pytest.mark.skipif(bool(POSTGRESQL_URL), reason="only SQLite has one lock for all writers")
def test_reads_are_counted_across_workers_while_the_database_is_locked(server):
    api = server.new_game()
    with ThreadPoolExecutor(8) as threads:
        with holding_write_lock(server.deployment.data_dir):
            assert Counter(threads.map(lambda _: api.get(LOGS).status, range(15))) == {200: 15}
        assert Counter(threads.map(lambda _: api.get(LOGS).status, range(15))) == {200: 5, 429: 10}


def test_wrong_passwords_are_counted_across_workers(server):
    statuses = [server.api().get(LOGS, headers=basic("guessed", "guess")).status for _ in range(5)]
    assert statuses == [401, 401, 401, 401, 429]
    assert server.api().get(LOGS, headers=basic("guessed")).status == 429


def test_too_large_a_body_has_this_error_shape(server):
    assert refusal(server.admin.post(LOGS, raw=b" " * (1024 * 1024 + 1))) == (413, "PAYLOAD_TOO_LARGE")


def certify(folder, name, subject, *options):
    command = [
        "openssl",
        "req",
        "-x509",
        "-newkey",
        "ec",
        "-pkeyopt",
        "ec_paramgen_curve:P-256",
        "-nodes",
        "-days",
        "2",
    ]
    files = ["-keyout", f"{name}.key", "-out", f"{name}.crt"]
    subprocess.run(
        [*command, *files, "-subj", subject, *options], cwd=folder, check=True, capture_output=True
    )


@pytest.mark.nginx
@pytest.mark.one_database
def test_mtls_behind_nginx(server, tmp_path):
    signed = ("-CA", "ca.crt", "-CAkey", "ca.key")
    certify(tmp_path, "ca", "/CN=Test CA", "-addext", "keyUsage=keyCertSign")
    certify(tmp_path, "server", "/CN=server", "-addext", "subjectAltName=IP:127.0.0.1", *signed)
    certify(tmp_path, "ada", "/O=Studio, Inc./CN=ada", *signed)
    certify(tmp_path, "stranger", "/CN=stranger/O=x,CN=ada", *signed)
    certify(tmp_path, "self-signed", "/CN=ada")
    claims = {"X-Client-Verify": "SUCCESS", "X-Client-Subject": "CN=ada"}

    def tls(name):
        context = ssl.create_default_context(cafile=tmp_path / "ca.crt")
        if name:
            context.load_cert_chain(tmp_path / f"{name}.crt", tmp_path / f"{name}.key")
        return context

    with nginx(tmp_path, PROXY.format(folder=tmp_path, url=server.url, secret=PROXY_SECRET)) as port:
        url = f"https://127.0.0.1:{port}{LOGS}"

        def send(name, headers=None):
            return httpx.post(
                url, json=entry(), headers=headers, verify=tls(name), trust_env=False, timeout=60
            )

        with Stream(f"{url}/stream", tls=tls("ada")) as stream:
            stored = send("ada").json()
            assert stored["reportedBy"] == "web:ada"
            assert entries(stream, 1) == [stored]
        assert [send(name, claims).status_code for name in (None, "stranger", "self-signed")] == [401] * 3
    assert refusal(server.api().get(LOGS, headers=claims)) == (401, "UNAUTHORIZED")


@pytest.mark.one_database
def test_disabled_authentication_serves_a_developer(server):
    open_server = server.deployment.serve(JUNJO_OPERATIONS_AUTH="disabled", JUNJO_DEBUG=1)
    assert report(open_server.api())["reportedBy"] == "api:unauthenticated"
    assert open_server.api().get("/v1/admin/games").status == 401
    open_server.kill()


@pytest.mark.parametrize(
    "settings",
    [
        {"JUNJO_OPERATIONS_AUTH": "disabled"},
        {"JUNJO_OPERATIONS_AUTH": "disabled", "JUNJO_DEBUG": 1, "HOST": "0.0.0.0"},
        {"JUNJO_MTLS_PROXIES": "nginx"},
        {"JUNJO_MTLS_PROXIES": "10.0.0.1, ::1"},
    ],
)
@pytest.mark.one_database
def test_an_unsafe_setting_stops_the_start_in_one_line(server, settings):
    result = server.deployment.run("serve", **settings)
    assert result.returncode == 1
    [line] = result.stderr.splitlines()
    assert next(iter(settings)) in line
