"""The JavaScript client in Node, as `npm pack` makes it, installed outside the checkout."""

import gzip
import os
import re
import shutil
import subprocess
import time

import pytest
from joserfc import jwt
from joserfc.jwk import OctKey

from tests.support.servers import ROOT, wait_for

CLIENT = ROOT / "clients" / "javascript"
SECRET = "a secret that the studio shares with Junjo"
MANUAL = (ROOT / "docs" / "javascript.md").read_text()
AS_IN_A_PAGE = """
import { url, gameId } from "./support.js";
let resolve;
const first = new Promise((given) => (resolve = given));
const localStorage = { getItem: () => null, setItem: (name) => name === "cursor" && resolve() };
"""

pytestmark = pytest.mark.one_database


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    if not shutil.which("npm"):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("needs Node 20 or newer, and npm")
    folder = tmp_path_factory.mktemp("game")
    (folder / "package.json").write_text('{"type": "module"}')
    npm = {"cwd": folder, "check": True, "capture_output": True, "text": True}
    package = subprocess.run(["npm", "pack", "--silent", CLIENT], **npm).stdout.strip()
    subprocess.run(["npm", "install", "--offline", "--no-audit", f"./{package}"], **npm)
    for script in (CLIENT / "test").glob("*.js"):
        shutil.copy(script, folder)
    return folder


def test_its_own_tests_and_the_manuals_examples_pass_against_a_server(project, deployment):
    server = deployment.serve(RATE_LIMIT_PER_MINUTE=0, JUNJO_HEARTBEAT_SECONDS=1)
    game = server.new_game()
    studio = {"issuer": "studio", "audience": None, "secret": SECRET, "userIdPrefix": "studio:"}
    config = {"signIn": {"guests": {"guests": True}, "studio": studio}}
    server.admin.patch(f"/v1/admin/games/{game.game_id}/config", {"config": config}).ok()
    game.put("/v1/kinds/clan", {"owned": True, "clients": {"create": True}, "channels": {"general": {}}}).ok()
    claims = {"iss": "studio", "sub": "ada", "exp": int(time.time()) + 600}
    environment = os.environ | {
        "JUNJO_URL": server.url,
        "JUNJO_GAME_ID": game.game_id,
        "JUNJO_API_KEY": game.token,
        "JUNJO_ID_TOKEN": jwt.encode({"alg": "HS256"}, claims, OctKey.import_key(SECRET)),
    }

    command = ["node", "--test-reporter=tap", "client.test.js"]
    result = subprocess.run(command, cwd=project, env=environment, capture_output=True, text=True)

    assert result.returncode == 0, result.stdout + result.stderr
    assert "# skipped 0" in result.stdout

    examples = "".join(re.findall(r"```js\n(.*?)```", MANUAL, re.DOTALL))
    (project / "manual.js").write_text(AS_IN_A_PAGE + examples + "await first; subscription.close();")
    game.put("/v1/kinds/guild", {"owned": True, "clients": {"create": True}}).ok()
    printed = subprocess.check_output(["node", "manual.js"], cwd=project, env=environment, text=True)
    assert printed.splitlines() == re.findall(r"console\.log.* // (.*)", examples)
    assert [path.name for path in (project / "node_modules").glob("[!.]*")] == ["junjo-client"]


def test_a_subscription_resumes_through_a_crash_of_the_server(project, deployment):
    server = deployment.serve()
    game, output = server.new_game(), project / "followed.txt"
    token = game.post("/v1/users/ada/tokens", {}).ok()["token"]
    environment = os.environ | {"JUNJO_URL": server.url, "JUNJO_TOKEN": token}

    def notify(api, code):
        api.post("/v1/users/ada/notices", {"code": code}).ok()

    with (
        output.open("w") as file,
        subprocess.Popen(["node", "follower.js"], cwd=project, env=environment, stdout=file) as follower,
    ):
        try:
            wait_for(lambda: "streaming" in output.read_text())
            notify(game, "before")
            server.kill()
            again = deployment.serve(PORT=server.port).api(game.token)
            notify(again, "meanwhile")
            wait_for(lambda: output.read_text().count("streaming") == 2)
            notify(again, "after")
            wait_for(lambda: "after" in output.read_text())
        finally:
            follower.kill()
    codes = [line for line in output.read_text().split() if line not in ("connecting", "streaming")]
    assert codes == ["before", "meanwhile", "after"]


def test_it_is_under_15_kb_gzipped():
    """Each module by itself, as a browser with no bundler fetches them."""
    assert sum(len(gzip.compress(path.read_bytes())) for path in (CLIENT / "src").glob("*.js")) < 15_000


def test_the_manual_names_every_method():
    table = (CLIENT / "src" / "routes.js").read_text()
    for resource, methods in re.findall(r"(?ms)^  (\w+): \{\n(.*?)^  \}", table):
        row = re.search(rf"(?m)^\| `{resource}` \|(.*)", MANUAL)[1]
        assert re.findall(r"`(\w+)\(", row) == re.findall(r"(?m)^    (\w+):", methods)
