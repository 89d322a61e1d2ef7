"""`junjo serve` as a new user meets it."""

import re
import socket
import stat
import subprocess

import psutil
import pytest

from tests.support.servers import ROOT, wait_for


@pytest.mark.empty_database
def test_the_first_run_prints_a_working_key_and_later_runs_keep_everything(deployment):
    first = deployment.serve()
    curl = re.search(r"curl .*", first.output)[0]
    assert (
        "gameId" in subprocess.run(f"{curl} --noproxy '*'", shell=True, capture_output=True, text=True).stdout
    )
    key = re.search(r"jk_\S+", first.output)[0]
    group = first.api(key).group()
    secret_file = deployment.data_dir / "secret_key"
    secret = secret_file.read_text()
    assert stat.S_IMODE(secret_file.stat().st_mode) == 0o600
    assert first.stop() == 0

    second = deployment.serve()
    assert "jk_" not in second.output
    assert second.api(key).get(f"/v1/groups/{group}").status == 200
    assert secret_file.read_text() == secret


def test_the_readme_walkthrough_works(deployment):
    key = deployment.run("createapikey", "--game", "Wyrm").stdout
    assert re.fullmatch(r"jk_\S+\n", key)
    server = deployment.serve()
    script = re.search(
        r"## A first guild from your server.*?```sh\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL
    )[1]
    script = re.sub(r"(?m)^KEY=.*", f"KEY={key.strip()}", script).replace("http://127.0.0.1:8787", server.url)
    result = subprocess.run(["bash", "-ec", f"export no_proxy='*'\n{script}"], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert '"allowed":true' in result.stdout
    assert '"reason":"missing_permission"' in result.stdout
    assert '"action":"role.assigned"' in result.stdout


def one_line_from(result):
    assert result.returncode == 1
    (line,) = result.stderr.splitlines()
    return line


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("PORT", "eighty"),
        ("WEB_CONCURRENCY", "0"),
        ("TRUST_PROXY", "maybe"),
        ("DATABASE_URL", "hunter2"),
        ("DATABASE_URL", "mysql://user:hunter2@localhost/junjo"),
        ("JUNJO_DATA_DIR", "/dev/null/data"),
    ],
)
@pytest.mark.one_database
def test_a_bad_setting_is_one_line_that_names_it(deployment, name, value):
    line = one_line_from(deployment.run("serve", **{name: value}))
    assert name in line
    assert "hunter2" not in line


@pytest.mark.one_database
def test_a_taken_port_is_one_line(deployment):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "already in use" in one_line_from(deployment.run("serve", PORT=taken.getsockname()[1]))


@pytest.mark.one_database
def test_an_unreachable_database_is_one_line(deployment):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        url = f"postgres://user:hunter2@127.0.0.1:{not_listening.getsockname()[1]}/junjo"
        line = one_line_from(deployment.run("serve", DATABASE_URL=url))
    assert "DATABASE_URL" in line
    assert "hunter2" not in line


@pytest.mark.empty_database
def test_the_first_run_migrates_in_a_child_that_ends_with_the_server(deployment):
    server = deployment.start("serve")
    (child,) = wait_for(psutil.Process(server.process.pid).children)
    assert "listening" not in server.output
    child.suspend()  # So that it cannot end by finishing.
    server.stop()
    child.resume()
    wait_for(lambda: not child.is_running() or child.status() == psutil.STATUS_ZOMBIE)
    assert deployment.run("migrate", "--check").returncode == 1
