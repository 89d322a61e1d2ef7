"""The C# of the manual's page for other engines, compiled and run against a server."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.servers import ROOT, wait_for

CLASS, USAGE = re.findall(r"```csharp\n(.*?)```", (ROOT / "docs" / "engines.md").read_text(), re.DOTALL)
PROGRAM = """
class Program
{
    static void Log(string line) { Console.WriteLine(line); }
    static void Main(string[] given)
    {
        Run(given[0], given[1], new string('s', 32), CancellationToken.None).Wait();
    }
    static async Task Run(string url, string gameId, string guestSecret, CancellationToken stop) { %s }
}
"""


@pytest.mark.one_database
def test_the_csharp_client_signs_in_calls_and_follows_through_an_ended_token(deployment, tmp_path):
    json_net = next(Path("/usr/lib/cli").glob("Newtonsoft.Json*/Newtonsoft.Json.dll"), None)
    if not (shutil.which("mcs") and json_net):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("needs Mono and Json.NET")
    assert (CLASS + USAGE).count("\n") < 100
    (tmp_path / "player.cs").write_text(CLASS + PROGRAM % USAGE)
    shutil.copy(json_net, tmp_path)
    subprocess.run(
        ["mcs", "-r:System.Net.Http", f"-r:{json_net.name}", "player.cs"], cwd=tmp_path, check=True
    )
    server, output = deployment.serve(), tmp_path / "output.txt"
    game, guests = server.new_game(), {"signIn": {"guests": {"guests": True}}}
    server.admin.patch(f"/v1/admin/games/{game.game_id}/config", {"config": guests}).ok()
    game.put("/v1/kinds/guild", {"clients": {"create": True}}).ok()

    command = ["mono", "player.exe", server.url, game.game_id]
    with output.open("w") as file, subprocess.Popen(command, cwd=tmp_path, stdout=file) as player:
        try:
            wait_for(lambda: "Following" in output.read_text())
            user_id = re.search(r"Founded Night Otters as (\S+)", output.read_text())[1]
            game.delete(f"/v1/users/{user_id}/tokens").ok()
            for count in 1, 2:
                game.post(f"/v1/users/{user_id}/notices", {"code": "gift"}).ok()
                wait_for(lambda count=count: output.read_text().count("Heard notice") == count)
        finally:
            player.kill()
    assert output.read_text().count("Following") == 1
