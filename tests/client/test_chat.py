import re

from junjo_client import Junjo
from tests.support.servers import ROOT


def test_the_manuals_examples_run(monkeypatch, capsys, server, game):
    monkeypatch.setenv("JUNJO_API_KEY", game.token)
    monkeypatch.setenv("JUNJO_BASE_URL", server.url)
    page = {}
    for example in re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "chat.md").read_text(), re.DOTALL):
        exec(example, page)
    for client in page.values():
        if isinstance(client, Junjo):
            client.close()
    assert capsys.readouterr().out.splitlines() == ["general 1", "Raid at eight", "ada Raid at eight"]
