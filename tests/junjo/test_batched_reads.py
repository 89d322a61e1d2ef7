import pytest
from django.db import connection

from junjo.server import batching
from tests.support.asgi import call, new_http_app, together

pytestmark = [
    pytest.mark.django_db(transaction=True),
    pytest.mark.skipif(connection.vendor != "sqlite", reason="only SQLite's reads share a thread"),
]


@pytest.mark.parametrize("seconds", [0, 60], ids=["cut short", "whole"])
def test_reads_that_arrive_together_each_get_their_own_response(api, outsider, monkeypatch, seconds):
    monkeypatch.setattr(batching, "_RUN_SECONDS", seconds)
    ours, theirs, http_app = api.group(name="Ours"), outsider.group(name="Theirs"), new_http_app()
    asked = [(api.token, ours), ("jk_no.such", ours), (api.token, theirs), (outsider.token, theirs)]
    responses = together(
        *(call(http_app, "GET", f"/v1/groups/{group}", token=token) for token, group in asked)
    )
    assert [(sent.status, sent.json.get("name")) for sent in responses] == [
        (200, "Ours"),
        (401, None),
        (404, None),
        (200, "Theirs"),
    ]
