"""A real nginx on loopback, in front of a test's server."""

import shutil
import socket
import subprocess
from contextlib import contextmanager

import pytest

from tests.support.servers import wait_for

# Everything but the paths is nginx's default.
_CONFIG = """
daemon off;
master_process off;
pid {folder}/nginx.pid;
error_log {folder}/error.log;
events {{ worker_connections {connections}; }}
http {{
    access_log off;
    client_body_temp_path {folder}/body;
    proxy_temp_path {folder}/proxy;
    fastcgi_temp_path {folder}/fastcgi;
    uwsgi_temp_path {folder}/uwsgi;
    scgi_temp_path {folder}/scgi;
    {http}
}}
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def nginx(folder, http, connections=512):
    """Run nginx with `http` inside its http block, and give the port that stands for PORT in it.

    `with nginx(tmp_path, "server { listen 127.0.0.1:PORT ssl; ... }") as port:`
    """
    program = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin:/usr/local/sbin")
    if program is None:
        pytest.skip("nginx is not installed, so nothing was tested behind a proxy")
    port = free_port()
    folder = folder / f"nginx-{port}"
    folder.mkdir()
    config, log = folder / "nginx.conf", folder / "error.log"
    config.write_text(
        _CONFIG.format(folder=folder, connections=connections, http=http.replace(":PORT", f":{port}"))
    )
    with log.open("ab") as output:
        process = subprocess.Popen([program, "-p", folder, "-c", config], stdout=output, stderr=output)

    def has_started():
        assert process.poll() is None, log.read_text()
        return (folder / "nginx.pid").exists()  # It is written once the ports are open.

    try:
        wait_for(has_started, "nginx")
        yield port
    finally:
        process.kill()
        process.wait()


@contextmanager
def default_proxy(folder, server):
    """The URL of an nginx that has been told nothing but where the server is."""
    http = f"gzip on; server {{ listen 127.0.0.1:PORT; location / {{ proxy_pass {server.url}; }} }}"
    with nginx(folder, http) as port:
        yield f"http://127.0.0.1:{port}"
