"""Real `junjo` processes on loopback, each deployment with a database of its own."""

import os
import re
import signal
import subprocess
import sys
import time
import uuid
from contextlib import suppress
from urllib.parse import urlsplit

from tests.support.client import HttpApi
from tests.support.environment import ADMIN_TOKEN, POSTGRESQL_URL, without_junjo_settings
from tests.support.environment import ROOT as ROOT
from tests.support.templates import copy_sqlite_template, create_database, database_url, drop_database


def wait_for(condition, what="the condition", timeout=60):
    """Poll until `condition()` is truthy and return its value. The timeout only ends a test that is lost."""
    start = time.monotonic()
    while not (value := condition()):
        waited = time.monotonic() - start
        assert waited < timeout, f"gave up waiting for {what}"
        # Ever less often, since asking takes the processor from what is being waited for.
        time.sleep(min(max(waited / 20, 0.02), 0.1))
    return value


class Server:
    def __init__(self, arguments, environment, log_path, root=ROOT):
        self.log_path = log_path
        with log_path.open("wb") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "junjo", *arguments],
                cwd=root,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    @property
    def output(self):
        return self.log_path.read_text()

    def wait_for_output(self, pattern):
        def found():
            assert self.process.poll() is None, self.output
            return re.search(pattern, self.output)

        return wait_for(found, pattern, timeout=180)

    def wait_until_ready(self):
        self.url = self.wait_for_output(r"(?:listening on|server at) (http://\S+:\d+)")[1]
        self.port = urlsplit(self.url).port
        self.admin = self.api(ADMIN_TOKEN)
        assert self.api().get("/").status == 200
        return self

    def api(self, token=None, game_id=None):
        return HttpApi(self.url, token, game_id)

    def new_game(self, name="A game"):
        """A client that holds a key of a new game."""
        game = self.admin.post("/v1/admin/games", {"name": name}).ok()["id"]
        return self.api(self.admin.post(f"/v1/admin/games/{game}/api-keys").ok()["key"], game)

    def stop(self):
        """As an init system would. Returns the exit code."""
        self.process.terminate()
        return self.process.wait(60)

    def kill(self):
        """kill -9, workers and all."""
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


class Deployment:
    """A data folder and an empty database, on which any number of servers and commands can run.

    `migrated=True` is for tests that are not about the first start, and saves each some seconds: the tables
    are copied from a template, and operators' passwords are hashed cheaply.
    """

    def __init__(self, folder, postgresql_url=POSTGRESQL_URL, root=ROOT, *, migrated=False):
        self.root = root
        self.folder, self.postgresql_url, self.servers = folder, postgresql_url, []
        self.data_dir = folder / "data"
        self.database_url = ""
        self.settings_module = "tests.support.server_settings" if migrated else "junjo.settings"
        if postgresql_url:
            self.database = f"junjo_test_{uuid.uuid4().hex}"
            create_database(postgresql_url, self.database, migrated=migrated)
            self.database_url = database_url(postgresql_url, self.database)
        elif migrated:
            self.data_dir.mkdir(mode=0o700, parents=True)
            copy_sqlite_template(self.data_dir / "junjo.sqlite3")

    def environment(self, **settings):
        return {
            **without_junjo_settings(),
            "DJANGO_SETTINGS_MODULE": self.settings_module,
            "DATABASE_URL": self.database_url,
            "JUNJO_DATA_DIR": str(self.data_dir),
            "JUNJO_ADMIN_TOKEN": ADMIN_TOKEN,
            "PORT": "0",
            "RATE_LIMIT_PER_MINUTE": "0",
            **{name: str(value) for name, value in settings.items()},
        }

    def start(self, *arguments, **settings):
        """Start a long-running command without waiting for it. Keywords are environment variables."""
        log_path = self.folder / f"server-{len(self.servers)}.log"
        self.servers.append(Server(arguments, self.environment(**settings), log_path, self.root))
        return self.servers[-1]

    def serve(self, *arguments, **settings):
        return self.start("serve", *arguments, **settings).wait_until_ready()

    def run(self, *arguments, **settings):
        """Run a command to its end."""
        return subprocess.run(
            [sys.executable, "-m", "junjo", *arguments],
            cwd=self.root,
            env=self.environment(**settings),
            capture_output=True,
            text=True,
            timeout=180,
        )

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        for server in self.servers:
            server.kill()
        if self.postgresql_url:
            drop_database(self.postgresql_url, self.database)
