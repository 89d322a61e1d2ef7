"""A PostgreSQL of our own, since it is going to be stopped and crashed."""

import copy
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

import psutil
import psycopg

from tests.support.servers import wait_for

# PostgreSQL refuses to run as root.
_OWNER = "postgres" if os.geteuid() == 0 else None


def find_binaries() -> Path | None:
    packaged = Path("/usr/lib/postgresql").glob("*/bin/initdb")
    found = shutil.which("initdb") or max(packaged, key=lambda path: float(path.parts[-3]), default=None)
    return Path(found).resolve().parent if found else None


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class PostgreSQL:
    def __init__(self, binaries: Path, folder: Path) -> None:
        self.binaries, self.folder, self.data = binaries, folder, folder / "data"
        self.port = _free_port()
        self.url = f"postgres://postgres@127.0.0.1:{self.port}/postgres"
        self._finish("initdb", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync")

    def start(self, *options: str) -> None:
        self.process = self._run("postgres", "-h", "127.0.0.1", "-p", str(self.port), "-k", "", *options)
        wait_for(self._answers, "PostgreSQL")

    @contextmanager
    def stopped(self) -> Iterator[None]:
        self.stop(signal.SIGINT)
        yield
        self.start()

    @contextmanager
    def crashed(self) -> Iterator[None]:
        """It writes no checkpoint, so it has to recover from its log."""
        self.stop(signal.SIGQUIT)
        yield
        self.start()

    @contextmanager
    def frozen(self) -> Iterator[None]:
        """Its connections stay open, but nothing answers on them."""
        self.process.send_signal(signal.SIGSTOP)
        children = psutil.Process(self.process.pid).children()
        try:
            for child in children:
                child.suspend()
            yield
        finally:
            for child in children:
                child.resume()
            self.process.send_signal(signal.SIGCONT)

    @contextmanager
    def standby(self) -> Iterator[AbstractContextManager[None]]:
        """Run a streaming standby, and give the fault in which it takes over."""
        standby = copy.copy(self)
        standby.port = _free_port()
        standby.data = self.folder / f"standby-{standby.port}"
        standby.url = self.url.replace(f":{self.port}/", f":{standby.port}/")
        standby._finish("pg_basebackup", "-d", self.url, "--write-recovery-conf", "-c", "fast", "--no-sync")
        try:
            standby.start()
            with psycopg.connect(self.url, autocommit=True) as primary:
                streaming = "SELECT 1 FROM pg_stat_replication WHERE state = 'streaming'"
                wait_for(lambda: primary.execute(streaming).fetchone(), "the standby to catch up")
            yield self._failed_over_to(standby)
        finally:
            standby.stop(signal.SIGQUIT)

    @contextmanager
    def _failed_over_to(self, standby: "PostgreSQL") -> Iterator[None]:
        """The standby takes over the address while it is still read-only, and is promoted afterwards."""
        self.stop(signal.SIGINT)
        standby.stop(signal.SIGINT)
        shutil.rmtree(self.data)
        self.data = standby.data
        self.start("-c", "primary_conninfo=")
        time.sleep(1)  # So that the workers meet it as a standby.
        yield
        self._finish("pg_ctl", "promote")

    def stop(self, how: signal.Signals) -> None:
        children = psutil.Process(self.process.pid).children() if self.process.poll() is None else []
        self.process.send_signal(how)
        self.process.wait()
        psutil.wait_procs(children, timeout=10)

    def _answers(self) -> bool:
        if self.process.poll() is not None:
            raise RuntimeError((self.folder / "log").read_text())
        try:
            psycopg.connect(self.url).close()
        except psycopg.OperationalError:
            return False
        return True

    def _finish(self, program: str, *arguments: str) -> None:
        if self._run(program, *arguments).wait():
            raise RuntimeError((self.folder / "log").read_text())

    def _run(self, program: str, *arguments: str) -> subprocess.Popen[bytes]:
        command = [str(self.binaries / program), "-D", str(self.data), *arguments]
        with (self.folder / "log").open("ab") as log:
            return subprocess.Popen(command, stdout=log, stderr=log, cwd="/", user=_OWNER)


@contextmanager
def throwaway_postgresql(binaries: Path) -> Iterator[PostgreSQL]:
    with tempfile.TemporaryDirectory(prefix="junjo-faults-") as folder:
        if _OWNER:
            shutil.chown(folder, _OWNER)
        postgresql = PostgreSQL(binaries, Path(folder))
        try:
            postgresql.start()
            yield postgresql
        finally:
            postgresql.stop(signal.SIGQUIT)
