"""A game's key leaves a trace when it changes where the game's events go."""

from audit.models import Operation
from tests.support.receivers import SECRET


def test_each_write_is_recorded_once_and_without_secrets(api, outsider):
    new = {"url": "https://bot:hunter2@a.example/hunter2", "secret": SECRET}
    for _ in range(2):
        endpoint = api.post("/v1/webhooks", new, headers={"idempotency-key": "once"}).ok()["id"]
    path = f"/v1/webhooks/{endpoint}"
    api.patch(path, {"url": "https://b.example/hunter2", "secret": SECRET}).ok()
    delivery = api.post(f"{path}/test").ok()["id"]
    api.post(f"{path}/deliveries/{delivery}/retry").ok()
    api.post(f"{path}/recover", {"since": "2020-01-01T00:00:00Z"}).ok()
    api.get(path).ok()
    assert api.patch(path, {"url": "ftp://c.example/hunter2"}).status == 400
    assert outsider.delete(path).status == 404
    api.delete(path).ok()

    entries = list(Operation.objects.filter(action__startswith="webhook.").order_by("number"))
    assert [(entry.action, entry.target_name, entry.status) for entry in entries] == [
        ("webhook.create", "https://a.example", "success"),
        ("webhook.update", "https://a.example", "success"),
        ("webhook.test", "https://b.example", "success"),
        ("webhook.retry", "https://b.example", "success"),
        ("webhook.recover", "https://b.example", "success"),
        ("webhook.update", "https://b.example", "failure"),
        ("webhook.delete", "https://b.example", "success"),
    ]
    assert {(entry.actor, entry.game_id, entry.details["webhookId"]) for entry in entries} == {
        (f"api:{api.token.partition('.')[0]}", api.game_id, endpoint)
    }
    assert (sorted(entries[1].details["changed"]), entries[1].details["movedTo"]) == (
        ["secret", "url"],
        "https://b.example",
    )
    stored = str(list(Operation.objects.values()))
    assert "hunter2" not in stored and SECRET not in stored
