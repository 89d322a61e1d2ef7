"""Run by scripts/check-package, and not with the other tests, since it installs from the package index."""

import re
import subprocess
import sys
import tomllib
import zipfile
from urllib.parse import urljoin

import pytest

from tests.deployment.signing_in import browser, first_login, sign_in
from tests.support.environment import without_junjo_settings
from tests.support.servers import ROOT, Server

# As a user's shell: nothing points at the checkout, and Python may write bytecode.
ENVIRONMENT = {
    name: value
    for name, value in without_junjo_settings().items()
    if not name.startswith(("PYTHON", "DJANGO"))
}


def run(*command, cwd="/"):
    result = subprocess.run(command, cwd=cwd, env=ENVIRONMENT, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def build(project, folder):
    """By way of the source distribution, which checks that too."""
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, project)
    (wheel,) = folder.glob("*.whl")
    return wheel


def new_venv(folder):
    run(sys.executable, "-m", "venv", "--without-pip", folder)
    return folder


def pip(venv, *arguments):
    return run(sys.executable, "-m", "pip", "--python", venv, *arguments)


def install(venv, source):
    pip(venv, "uninstall", "--yes", "junjo-server")
    pip(venv, "install", "--no-compile", "--constraint", ROOT / "requirements.txt", source)
    # As pip would, but for two packages that are nearly half of the work. Only `runserver` imports them.
    run(venv / "bin/python", "-m", "compileall", "-q", "-x", "/(twisted|autobahn)/", venv / "lib")


def snapshot(folder):
    """Folders too: their times show a file that came and went."""
    return {path: path.lstat().st_mtime_ns for path in [folder, *folder.rglob("*")]}


class InstalledServer(Server):
    def __init__(self, venv, home):
        self.log_path = home.with_suffix(".log")
        with self.log_path.open("wb") as log:
            options = {"cwd": home, "env": {**ENVIRONMENT, "PORT": "0"}, "stdout": log, "stderr": log}
            self.process = subprocess.Popen(
                [venv / "bin/junjo", "serve", "--demo"], start_new_session=True, **options
            )


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    return build(ROOT, tmp_path_factory.mktemp("dist"))


@pytest.fixture(scope="module")
def venv(tmp_path_factory):
    return new_venv(tmp_path_factory.mktemp("venv"))


def test_the_wheel_has_every_file_of_the_apps_and_nothing_else(wheel):
    layout = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"][
        "wheel"
    ]
    sources = [*layout["packages"], *layout["force-include"]]
    listed = run("git", "ls-files", "--cached", "--others", "--exclude-standard", *sources, cwd=ROOT)
    expected = {re.sub("^(?=templates/|examples/|clients/)", "junjo/", name) for name in listed.splitlines()}
    assert {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name} == expected


@pytest.mark.exhaustive
def test_an_installation_from_git_loads_and_has_its_templates(venv, tmp_path):
    install(venv, f"git+{ROOT.as_uri()}")
    load = "from django.template.loader import get_template; get_template('console/base.html')"
    run(venv / "bin/junjo", "shell", "--command", load, cwd=tmp_path)


def test_an_installation_serves_a_styled_console_and_is_never_written_to(wheel, venv, tmp_path):
    install(venv, wheel)
    installed, home = snapshot(venv), tmp_path / "home"
    home.mkdir()

    server = InstalledServer(venv, home)
    try:
        server.wait_until_ready()
        assert server.api(re.search(r"jk_\S+", server.output)[0]).get("/v1/whoami").status == 200
        with browser(server.url) as operator:
            assert_styled(operator, "/console/login/")
            sign_in(operator, *first_login(server))
            assert_styled(operator, "/console/")
            assert_styled(operator, "/docs")
            for path in ("/demo/", "/demo/main.js", "/demo/junjo-client/index.js"):
                assert operator.get(path).status_code == 200, path
            assert "/v1/groups" in operator.get("/openapi.json").json()["paths"]
        run(venv / "bin/junjo", "backup", tmp_path / "backup.sqlite3", cwd=home)
        assert server.stop() == 0
    finally:
        server.kill()

    assert not re.search('"level":"(warning|error)"|Warning', server.output), server.output
    assert [path.name for path in home.iterdir()] == ["junjo-data"]
    assert snapshot(venv) == installed


def assert_styled(operator, path):
    page = operator.get(path)
    assert page.status_code == 200, path
    assets = set(re.findall(r'<(?:link|script|img)\b[^>]*?\b(?:href|src)="(?!data:)([^"]+)"', page.text))
    assert any(asset.endswith(".css") for asset in assets), path
    for asset in assets:
        assert asset.startswith("/static/"), asset
        answer = operator.get(asset)
        assert answer.status_code == 200, asset
        if asset.endswith(".css"):
            assert answer.headers["content-type"].startswith("text/css"), asset
            for font in re.findall(r"""url\(["']?([\w./-]+\.woff2)""", answer.text):
                assert operator.head(urljoin(asset, font)).status_code == 200, font


def test_the_client_installs_and_imports_without_django(tmp_path):
    wheel = build(ROOT / "clients/python", tmp_path / "dist")
    assert "junjo_client/py.typed" in zipfile.ZipFile(wheel).namelist()
    venv = new_venv(tmp_path / "venv")
    pip(venv, "install", "--constraint", ROOT / "requirements-dev.txt", wheel)
    assert "django" not in pip(venv, "list").lower()
    run(venv / "bin/python", "-c", "from junjo_client import AsyncJunjo, Junjo; Junjo(api_key='jk_a.b')")
