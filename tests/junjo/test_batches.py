import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from events.models import WebhookEndpoint
from junjo.db.batches import delete_in_batches
from tests.support.deliveries import invite


@pytest.mark.skipif(connection.vendor != "sqlite", reason="about SQLite's planner")
def test_a_batch_is_found_by_its_keys_and_not_by_walking_all_that_is_left(api, group):
    api.post("/v1/webhooks", {"url": "https://example.com"}).ok()
    invite(api, group, 200)
    with CaptureQueriesContext(connection) as captured:
        assert delete_in_batches(WebhookEndpoint.objects.get().deliveries.order_by("created_at", "id")) == 200
    (statement,) = [query["sql"] for query in captured if query["sql"].startswith("DELETE")]
    plan = str(connection.cursor().execute(f"EXPLAIN QUERY PLAN {statement}").fetchall())
    assert "(id=?)" in plan
    assert "endpoint_id" not in plan
