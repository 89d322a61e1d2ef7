"""What can be checked of the image without building it."""

import json
import os
import re
import subprocess
import sys
import tomllib

import pytest

from tests.support.receivers import Receiver
from tests.support.servers import ROOT

pytestmark = pytest.mark.one_database

DOCKERFILE = (ROOT / "Dockerfile").read_text()


def test_the_build_context_has_all_that_the_wheel_is_made_of():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wheel = project["tool"]["hatch"]["build"]["targets"]["wheel"]
    allowed = set(re.findall(r"^!(.+)$", (ROOT / ".dockerignore").read_text(), re.M))
    assert allowed >= {*wheel["packages"], *wheel["force-include"], project["project"]["readme"]}
    packages = {init.parent.name for init in ROOT.glob("*/__init__.py")}
    assert set(wheel["packages"]) == packages - {"tests", "benchmarks", "faults"}


def test_the_health_check_passes_only_for_a_healthy_server(server):
    _, *arguments = json.loads(re.search(r"HEALTHCHECK.*?CMD (\[.*?\])\n", DOCKERFILE, re.S)[1])

    def check(port):
        environment = {**os.environ, "PORT": str(port)}
        return subprocess.run([sys.executable, *arguments], env=environment, capture_output=True).returncode

    assert check(server.port) == 0
    with Receiver() as unwell:  # It answers a GET with 501.
        assert check(unwell.port) == 1
    assert server.stop() == 0
    assert check(server.port) == 1
