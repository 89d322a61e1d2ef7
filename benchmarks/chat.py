"""Chat on two workers: its reads with few and with many messages stored, delivery, and retention."""

import asyncio
import json
import secrets
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from tqdm import tqdm

from benchmarks import chat_data as shape
from benchmarks.chat_delivery import deliver
from benchmarks.report import median_ratio, print_table, verdict
from benchmarks.screens import WORKERS, Read
from benchmarks.site import CONNECTIONS, Measured, run_wrk
from benchmarks.throughput import LARGE_TARGET
from tests.support.servers import Deployment

MESSAGES = {"usual": 40_000, "large": 10_000_000}
LISTENERS, SENDERS = 30, 16
TARGET_MILLISECONDS = 50

_HISTORY = f"/v1/groups/{{group}}/channels/{shape.CHANNEL}/messages"
READS = {
    "members": Read("50 members, to compare", "/v1/groups/{group}/members?limit=50", "joinedAt", 50),
    "history": Read("50 messages", f"{_HISTORY}?limit=50", "toUserId", 50),
    "unread": Read("Channels, with 100 unread", "/v1/groups/{group}/channels", '"unread":100', 1),
}
_START_RETENTION = "from chat.services.retention import expire_messages; expire_messages.schedule()"
_COUNT_RETENTION = "from chat.services.retention import expire_messages as job; print(job.running().count())"


class ChatSite:
    server: Any

    def __init__(self, deployment: Deployment, messages: int) -> None:
        self.deployment, self.messages = deployment, messages
        manifest = deployment.folder / "manifest.json"
        if not manifest.exists():
            command = [sys.executable, "-m", "benchmarks.chat_data", str(messages), str(manifest)]
            subprocess.run(command, cwd=deployment.root, env=deployment.environment(), check=True)
        self.facts: dict[str, Any] = json.loads(manifest.read_text())

    @contextmanager
    def serving(self) -> Iterator[None]:
        """The limits are on, but too high to be reached, and the word list is as long as it can be."""
        self.server = self.deployment.serve(WEB_CONCURRENCY=WORKERS, RATE_LIMIT_PER_MINUTE=100_000_000)
        try:
            game = self.server.api(self.facts["key"])
            game.put("/v1/kinds/guild", {"clients": {}, "channels": {shape.CHANNEL: {}}}).ok()
            words = [f"blocked{number}*" for number in range(5000)]
            self.configure(
                players={"requestsPerMinute": 1_000_000},
                chat={"messagesPerTenSeconds": 1_000_000, "blockedWords": words},
            )
            # The first of each group reads, and those of the first group talk.
            readers = range(0, shape.GROUPS * shape.MEMBERS_PER_GROUP, shape.MEMBERS_PER_GROUP)
            self.tokens = {
                player: game.post(f"/v1/users/player-{player}/tokens", {"expiresIn": "24h"}).ok()["token"]
                for player in {*readers, *range(LISTENERS + SENDERS)}
            }
            yield
        finally:
            self.server.stop()

    def configure(self, **config: Any) -> None:
        self.server.admin.patch(f"/v1/admin/games/{self.facts['game']}/config", {"config": config}).ok()

    def read(self, name: str, seconds: int) -> Measured:
        read, requests = READS[name], self.deployment.folder / "requests.txt"
        requests.write_text(
            "\n".join(
                f"{read.path.format(group=group)}\t{self.tokens[number * shape.MEMBERS_PER_GROUP]}"
                for number, group in enumerate(self.facts["groups"])
            )
        )
        arguments = [requests, read.marker, read.items]
        return self._wrk("screens.lua", arguments, seconds, what=name)

    def join(self, seconds: int) -> Measured:
        groups = self.deployment.folder / "groups.txt"
        groups.write_text("\n".join(self.facts["groups"][1:]))
        key = f"Authorization: Bearer {self.facts['key']}"
        return self._wrk(
            "traffic.lua", ["join", groups, secrets.randbelow(2**30)], seconds, "-H", key, what="join"
        )

    def talk(self, seconds: int) -> Measured:
        listeners = {f"player-{player}": self.tokens[player] for player in range(LISTENERS)}
        senders = [self.tokens[LISTENERS + player] for player in range(SENDERS)]
        path = _HISTORY.format(group=self.facts["groups"][0])
        return asyncio.run(deliver(self.server.port, path, senders, listeners, seconds))

    def shell(self, code: str) -> str:
        done = self.deployment.run("shell", "--verbosity=0", "--command", code)
        done.check_returncode()
        return done.stdout.strip()

    def _wrk(self, script: str, arguments: list[Any], seconds: int, *options: str, what: str) -> Measured:
        path = Path(__file__).with_name(script)
        return run_wrk(self.server.url, path, arguments, seconds, CONNECTIONS, *options, what=what)


def measure_chat(usual: ChatSite, large: ChatSite | None, rounds: int, seconds: int) -> None:
    sites = [site for site in (usual, large) if site]
    with ExitStack() as stack:
        for site in sites:
            stack.enter_context(site.serving())
        reads = {(name, site): partial(site.read, name, seconds) for name in READS for site in sites}
        _print_reads(_in_rounds(reads, rounds, "Chat's reads"), usual, large)
        writes = {"join": partial(usual.join, seconds), "talk": partial(usual.talk, seconds)}
        _print_delivery(_in_rounds(writes, rounds, "Delivery"))
        if large:
            _measure_retention(large, rounds, seconds)


def _in_rounds(
    runs: Mapping[Any, Callable[[], Measured]], rounds: int, title: str
) -> dict[Any, list[Measured]]:
    measured = defaultdict(list)
    for name in tqdm([*runs] * (rounds + 1), desc=title, mininterval=5):
        measured[name].append(runs[name]())
    return {name: results[1:] for name, results in measured.items()}  # The first round warms up.


def _ratio(top: list[Measured], bottom: list[Measured]) -> float:
    return median_ratio([one.rate for one in top], [one.rate for one in bottom])


def _against(ratio: float, target: float) -> str:
    return f"{ratio:.2f}, {verdict(ratio >= target)}"


def _print_reads(measured: dict[Any, list[Measured]], usual: ChatSite, large: ChatSite | None) -> None:
    rows = [
        [
            read.label,
            *Measured.median_of(own := measured[name, usual]).cells(),
            _against(_ratio(own, measured["members", usual]), 1) if name == "history" else "",
            _against(_ratio(measured[name, large], own), LARGE_TARGET) if large and name != "members" else "",
        ]
        for name, read in READS.items()
    ]
    kept = f"Kept with {large.messages:,} messages" if large else ""
    print_table(
        "Chat's reads, with tokens", ["Read", "A second", "p50 ms", "p99 ms", "Times members", kept], rows
    )


def _print_delivery(measured: dict[Any, list[Measured]]) -> None:
    talk = Measured.median_of(measured["talk"])
    targets = _against(_ratio(measured["talk"], measured["join"]), 2), verdict(talk.p99 < TARGET_MILLISECONDS)
    rows = [
        ["Join, to compare", *Measured.median_of(measured["join"]).cells(), "", ""],
        [f"A message to {LISTENERS} listeners, from {SENDERS} senders", *talk.cells(), *targets],
    ]
    header = ["Work", "A second", "p50 ms", "p99 ms", "Times joins", f"p99 under {TARGET_MILLISECONDS} ms"]
    print_table("Chat's delivery", header, rows)


def _measure_retention(site: ChatSite, rounds: int, seconds: int) -> None:
    """Half of the messages become too old at once. It ends the site's use, since it deletes them."""
    runs = {"50 messages": partial(site.read, "history", seconds), "Delivery": partial(site.talk, seconds)}
    idle = _in_rounds(runs, rounds, "Before retention")
    site.configure(chat={"retentionDays": shape.DAYS_OF_TALK // 2})
    site.shell(_START_RETENTION)
    busy = _in_rounds(runs, rounds, "During retention")
    if site.shell(_COUNT_RETENTION) == "0":
        sys.exit("retention ended before its measurement did")
    rows = [
        [name, *Measured.median_of(busy[name]).cells(), f"{_ratio(busy[name], idle[name]):.2f}"]
        for name in runs
    ]
    print_table("While retention deletes", ["Work", "A second", "p50 ms", "p99 ms", "Kept"], rows)
