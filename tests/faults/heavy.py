"""Scenarios in which one game has far too much data, while the usual traffic of another must not notice."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from typing import Any

import httpx

from tests.faults.checks import expect, expect_served
from tests.faults.overload import MEGABYTE, allow_many_connections, memory_watched
from tests.faults.stage import Stage
from tests.support.client import HttpApi
from tests.support.sockets import RawClient
from tests.support.streams import listen

HERO = "heavy-hero"
# For each request of the other game.
PROMPT_SECONDS = 1
LOST_SECONDS = 600

_patient = httpx.Client(timeout=LOST_SECONDS, trust_env=False)


def large_pages(stage: Stage) -> str:
    api, made = _game_with(stage, "large_page")
    members, large = f"/v1/groups/{made['group']}/members", {"metadata": {"text": "y" * 1_000_000}}
    with _unnoticed(stage) as remarks:
        sizes = {_download(api, members) for _ in range(600)}
        for _ in range(120):
            api.patch(f"{members}/{made['user']}", large).ok()
    expect(min(sizes) > 4_000_000, f"the pages had {sizes} bytes")
    return remarks[0]


def many_roles(stage: Stage) -> str:
    api, made = _game_with(stage, "many_roles")
    group = f"/v1/groups/{made['group']}"
    with _unnoticed(stage) as remarks:
        for _ in range(5):
            refusal = api.acting_as(HERO).post(f"{group}/invitations", {"roleId": made["role"]})
            expect(refusal.status == 403 and "wanted." in str(refusal.body), f"the answer was {refusal}")
            held = str(api.get(f"{group}/members/{HERO}/effective-permissions").ok())
            expect(held.count("held.") == 3000, f"{held.count('held.')} permissions were listed")
    return remarks[0]


def large_erasure(stage: Stage) -> str:
    api, _ = _game_with(stage, "long_life")
    with _unnoticed(stage) as remarks:
        status = _patient.delete(f"{api.url}/v1/users/{HERO}", headers=_key(api)).status_code
    expect(status == 204, f"the erasure was answered with {status}")
    _expect_no_trace(stage, api)
    return remarks[0]


def erasure_killed(stage: Stage) -> None:
    api, made = _game_with(stage, "shorter_life")
    expect(api.check(HERO, made["group"], "bank")["allowed"], "the owner was not allowed to begin with")
    with RawClient(api) as client:
        client.send(client.request("DELETE", f"/v1/users/{HERO}"))
        _until(lambda: not api.get(f"/v1/users/{HERO}/members").ok(), 0.02)
        expect(not client.has_answer(), "the erasure ended before the server could be killed")
        stage.server.kill()
    stage.start_server(stage.server.port)
    expect(not api.check(HERO, made["group"], "bank")["allowed"], "the id still passes a check")
    announced = f"/v1/admin/games/{api.game_id}/audit?actions=game.user.erased"
    _until(lambda: stage.server.admin.get(announced).ok()["items"])  # Though nobody asks again.
    time.sleep(1)  # The job's own row goes just after that entry is written.
    _expect_no_trace(stage, api)
    stage.await_recovery()


def many_invitations(stage: Stage) -> str:
    api, made = _game_with(stage, "many_invitations")
    with _unnoticed(stage) as remarks:
        for group, action, code in zip(made["groups"], ("kick", "ban"), made["codes"], strict=True):
            api.post(f"/v1/groups/{group}/members/{HERO}/{action}").ok()
            accepted = api.post(f"/v1/invitations/{code}/accept", {"userId": "guest"})
            expect(accepted.status == 404, f"an invitation still gave {accepted}")
        for group in made["groups"]:
            _until(lambda group=group: _has_event(api, group, 30_000))
    expect(not (left := _data(stage, "invitations_left", api)), f"{left} invitations are left")
    return remarks[0]


def large_group(stage: Stage) -> str:
    api, made = _game_with(stage, "large_group")
    filters = ["permission=chat", "permission=bank", f"roleId={made['common']}", f"roleId={made['rare']}"]
    queries = [*filters, "sort=rank", f"sort=rank&cursor={made['middle']}", "sort=rank&permission=bank"]

    def page(query: str) -> float:
        start = time.monotonic()
        items = api.get(f"/v1/groups/{made['group']}/members?limit=20&{query}").ok()["items"]
        expect(len(items) == 20, f"{query} gave {len(items)} members")
        return time.monotonic() - start

    with _unnoticed(stage) as remarks, ThreadPoolExecutor(6) as threads:
        alone = max(min(page(query) for _ in range(3)) for query in queries)
        list(threads.map(page, queries * 20))
    return f"{remarks[0]}; the slowest kind of page took {alone * 1000:.0f} ms"


def large_exports(stage: Stage) -> str:
    api, made = _game_with(stage, "large_export")
    members = f"/v1/admin/games/{api.game_id}/groups/{made['group']}/members?limit=100"
    asked = [
        (api, f"/v1/users/{HERO}/export"),
        (api, f"/v1/users/{HERO}/members"),
        (stage.server.admin, members),
    ]
    with _unnoticed(stage) as remarks:
        sizes = [_download(client, path) // 1_000_000 for client, path in asked]
    expect(sizes[0] > 270 and sizes[1:] == [250, 100], f"the responses had {sizes} MB")
    return remarks[0]


def many_bans(stage: Stage) -> str:
    api, made = _game_with(stage, "many_bans")
    with _unnoticed(stage) as remarks:
        for _ in range(20):
            listed = [member["groupId"] for member in api.get(f"/v1/users/{HERO}/members").ok()]
    expect(len(listed) == 1000 and made["group"] in listed, "the player's own guild was left out")
    return remarks[0]


def many_expiries(stage: Stage) -> str:
    other = stage.server.new_game()
    group = other.group(creatorUserId="ada")
    api, made = _game_with(stage, "many_overrides")
    with _unnoticed(stage) as remarks:
        _until(lambda: _has_event(api, made["group"], 1))
        due = time.time() + 2
        grant = {"grant": True, "expiresAt": datetime.fromtimestamp(due, UTC).isoformat()}
        other.post(f"/v1/groups/{group}/members/ada/permissions/chat", grant).ok()
        _until(lambda: other.actions(group)[-1] == "permission.override.cleared", 0.1)
        late = time.time() - due
        expect(not _has_event(api, made["group"], 10_000), "the crowd had gone before the other's turn came")
        _until(lambda: _has_event(api, made["group"], 10_000))
    expect(late < 3, f"the other game's expiry was {late:.1f} s late")
    return f"{remarks[0]}; its expiry was {late:.1f} s late"


def crowded_topic(stage: Stage) -> str:
    allow_many_connections(16_384)
    api, other = stage.server.new_game(), stage.server.new_game()
    crowded, quiet, delays = api.group(), other.group(), []
    with ExitStack() as stack:
        for _ in range(100):
            clients = [stack.enter_context(RawClient(api)) for _ in range(100)]
            for client in clients:
                client.send(client.head("GET", f"/v1/events/{crowded}"))
            for client in clients:
                expect(client.socket.recv(4096).startswith(b"HTTP/1.1 200"), "a stream was refused")
        # Several, so that every worker has one.
        streams = [stack.enter_context(listen(other, quiet)) for _ in range(6)]
        with _unnoticed(stage) as remarks:
            for number in range(10):
                api.member(crowded, f"player-{number}")
                other.member(quiet, f"player-{number}")
                start = time.monotonic()
                for stream in streams:
                    while stream.next_frame().event != "member.joined":
                        pass
                delays.append(time.monotonic() - start)
                time.sleep(0.3)
    expect(max(delays) < PROMPT_SECONDS, f"another group's frame took {max(delays):.1f} s")
    return f"{remarks[0]}; its slowest frame took {max(delays) * 1000:.0f} ms"


def applying_killed(stage: Stage) -> str:
    api, made = _game_with(stage, "many_guilds")
    api.put("/v1/kinds/guild", {"roles": [{"name": "Cook", "priority": 1, "permissions": ["stew"]}]}).ok()
    counted = api.post("/v1/kinds/guild/apply", {"dryRun": True}).ok()["groups"]
    job = f"/v1/jobs/{api.post('/v1/kinds/guild/apply').ok()['id']}"
    _until(lambda: api.get(job).ok()["done"], 0.05)
    expect(api.get(job).ok()["status"] == "running", "the job ended before the server could be killed")
    stage.server.kill()
    stage.start_server(stage.server.port)
    stage.await_recovery()
    with _unnoticed(stage) as remarks:
        _until(lambda: api.get(job).ok()["status"] != "running")
    ended = api.get(job).ok()
    counts = {counted, ended["done"], ended["total"], *_data(stage, "cooks", api)}
    expect(counts == {made} and ended["skipped"] == 0, f"it ended as {ended}, with the counts {counts}")
    return remarks[0]


@contextmanager
def _unnoticed(stage: Stage) -> Iterator[list[str]]:
    """Afterwards the list holds a remark with the figures."""
    start, remarks = time.monotonic(), []
    with memory_watched(stage) as growth:
        yield remarks
        taken = time.monotonic() - start
    stage.await_recovery()
    for method in "GET", "POST":
        expect_served(stage.traffic.since(start, method))
    slowest = max(call.seconds for call in stage.traffic.since(start))
    expect(slowest < PROMPT_SECONDS, f"another game's request took {slowest:.1f} s")
    grown = max(growth) // MEGABYTE
    remarks.append(f"{taken:.1f} s, +{grown} MB; another game's slowest request took {slowest * 1000:.0f} ms")


def _game_with(stage: Stage, name: str) -> tuple[HttpApi, Any]:
    api = stage.server.new_game()
    stage.traffic.pause()
    made = _data(stage, name, api)
    stage.traffic.resume()
    return api, made


def _data(stage: Stage, name: str, api: HttpApi) -> Any:
    command = [sys.executable, "-m", "tests.faults.heavy_data", name, api.game_id]
    deployment = stage.deployment
    done = subprocess.run(command, cwd=deployment.root, env=deployment.environment(), capture_output=True)
    expect(done.returncode == 0, done.stderr.decode())
    return json.loads(done.stdout)


def _expect_no_trace(stage: Stage, api: HttpApi) -> None:
    """Earlier scenarios' games have a player of the same id, so these two must come first."""
    expect(not (tables := _data(stage, "traces", api)), f"the id is still in {tables}")


def _has_event(api: HttpApi, group: str, number: int) -> bool:
    """Whether the group has had this many events."""
    with listen(api, group) as stream:
        return int(stream.headers["x-junjo-stream-position"].split("-")[1]) >= number


def _download(api: HttpApi, path: str) -> int:
    with _patient.stream("GET", api.url + path, headers=_key(api)) as response:
        expect(response.status_code == 200, f"{path} was answered with {response.status_code}")
        return sum(map(len, response.iter_raw()))


def _key(api: HttpApi) -> dict[str, str]:
    return {"authorization": f"Bearer {api.token}"}


def _until(condition: Any, every: float = 0.5) -> None:
    deadline = time.monotonic() + LOST_SECONDS
    while not condition():
        expect(time.monotonic() < deadline, "the work never ended")
        time.sleep(every)
