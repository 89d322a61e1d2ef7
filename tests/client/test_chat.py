import re
from datetime import UTC, datetime, timedelta

import pytest

from junjo_client import Junjo, JunjoError
from tests.friends.support import Social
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


def test_direct_messages_deletion_and_mutes(connect, server, game):
    Social(game).befriend("ada", "bo")
    junjo = connect(server.url)
    sent = junjo.conversations.send("ada", "bo", "Look", data={"itemId": 7})
    [conversation] = junjo.conversations.iterate("bo")
    assert (conversation.last_message, conversation.unread, sent.data) == (sent, 1, {"itemId": 7})
    junjo.conversations.mark_read("bo", "ada", sent.id)
    assert junjo.conversations.list("bo").items[0].unread == 0
    junjo.messages.delete(sent.id)
    assert list(junjo.conversations.iterate_history("bo", "ada")) == []

    mute = junjo.mutes.set("ada", reason="Spam", expires_at=datetime.now(UTC) + timedelta(hours=1))
    assert list(junjo.mutes.iterate()) == [junjo.mutes.get("ada")] == [mute]
    with pytest.raises(JunjoError) as refused:
        junjo.conversations.send("ada", "bo", "Again")
    assert (refused.value.code, refused.value.expires_at) == ("muted", mute.expires_at)
    junjo.mutes.lift("ada")
    assert junjo.users.export("ada").mute is None
