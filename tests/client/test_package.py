"""The client as its users get it: a wheel, its types and its example."""

import asyncio
import os
import re
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest

from junjo import __version__
from junjo_client import AsyncJunjo
from tests.support.servers import ROOT

pytestmark = pytest.mark.processes

PROJECT = ROOT / "clients" / "python"
EXAMPLE = PROJECT / "examples" / "guild.py"


def python(*arguments, cwd, **environment):
    done = subprocess.run(
        [sys.executable, *arguments], cwd=cwd, env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A folder that holds the unpacked wheel."""
    folder = tmp_path_factory.mktemp("wheel")
    python("-m", "hatchling", "build", "--target", "wheel", "--directory", folder, cwd=PROJECT)
    with zipfile.ZipFile(next(folder.glob("junjo_client-*.whl"))) as wheel:
        wheel.extractall(folder)
    return folder


@pytest.mark.one_database
def test_the_example_runs_on_the_wheel(installed, server, game):
    settings = {"JUNJO_API_KEY": game.token, "JUNJO_BASE_URL": server.url, "PYTHONPATH": str(installed)}
    assert re.sub(r"\d\d:\d\d", "TIME", python(EXAMPLE, cwd=installed, **settings)).splitlines() == [
        "Live: member.joined",
        "May ada kick? False",
        "May bo kick? True",
        "bo joined at TIME UTC",
        "ada joined at TIME UTC",
    ]


def test_the_wheel_is_marked_as_typed_and_needs_no_django(installed):
    assert (installed / "junjo_client" / "py.typed").exists()
    loaded = python("-c", "import sys, junjo_client; print(*sys.modules)", cwd=installed).split()
    assert not {"django", "junjo"} & set(loaded)


def test_a_type_checker_sees_values_from_one_client_and_awaitables_from_the_other(tmp_path):
    usage = Path(__file__).with_name("typed_usage.py").read_text()
    (tmp_path / "usage.py").write_text(usage)
    python(
        "-m",
        "mypy",
        "--strict",
        "--cache-dir",
        os.devnull,
        PROJECT / "src",
        EXAMPLE,
        "usage.py",
        cwd=tmp_path,
    )


@pytest.mark.one_database
def test_a_forgotten_await_does_not_grant_a_permission(portal, server, game, group):
    game.member(group, "ada", game.role(group, "Officer", "kick"))

    async def play():
        async with AsyncJunjo(game.token, server.url) as junjo:
            for ask in (junjo.can, junjo.permissions.check):
                with pytest.raises(TypeError, match="await"):
                    bool(ask("bo", group, "kick"))
            as_a_task = asyncio.create_task(junjo.can("ada", group, "kick"))
            return await asyncio.gather(as_a_task, junjo.can("bo", group, "kick"))

    assert portal.call(play) == [True, False]


@pytest.mark.skipif(not (ROOT / ".venv").exists(), reason="the scripts have made no environment")
def test_manage_py_works_from_inside_a_users_own_environment(tmp_path):
    venv.create(tmp_path / "env", symlinks=True)
    command = [tmp_path / "env" / "bin" / "python3", "manage.py", "--version"]
    assert subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout == f"{__version__}\n"
