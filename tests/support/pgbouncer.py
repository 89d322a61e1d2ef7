"""Debian's PgBouncer in transaction mode, in front of a test's PostgreSQL."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from tests.support.servers import wait_for

PGBOUNCER = shutil.which("pgbouncer", path=f"{os.environ.get('PATH', '')}:/usr/sbin")

_CONFIG = """
[databases]
* = host={host} port={port}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {own_port}
unix_socket_dir =
auth_type = trust
auth_file = {folder}/users
pool_mode = transaction
default_pool_size = {pool_size}
server_round_robin = 1
server_login_retry = 1
"""


@contextmanager
def pgbouncer(database_url, pool_size=5):
    """Gives the URL of the same database through it."""
    url = urlsplit(database_url)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory(prefix="junjo-pgbouncer-") as name:
        folder = Path(name)
        config = _CONFIG.format(
            host=url.hostname, port=url.port or 5432, own_port=port, folder=folder, pool_size=pool_size
        )
        (folder / "config").write_text(config)
        (folder / "users").write_text(f'"{url.username}" "{url.password or ""}"\n')
        # It refuses to run as root.
        if owner := "postgres" if os.geteuid() == 0 else None:
            shutil.chown(folder, owner)
        with (folder / "log").open("wb") as log:
            process = subprocess.Popen([PGBOUNCER, folder / "config"], stderr=log, cwd="/", user=owner)
        try:
            wait_for(lambda: "process up" in (folder / "log").read_text() or process.poll(), "PgBouncer")
            assert process.poll() is None, (folder / "log").read_text()
            yield url._replace(netloc=f"{url.netloc.rpartition('@')[0]}@127.0.0.1:{port}").geturl()
        finally:
            process.kill()
            process.wait()
