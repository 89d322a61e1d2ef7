"""What the tests of the operations log share."""

import base64

from operators.models import Operator

LOGS = "/api/audit-logs"
PASSWORD = "correct: horse ñ"


def entry(**fields):
    return {
        "action": "server.start",
        "actor": "cli:local",
        "targetType": "server",
        "targetName": "lobby",
        "status": "success",
        **fields,
    }


def report(api, **fields):
    return api.post(LOGS, entry(**fields)).ok()


def logs(api, query=""):
    return api.get(f"{LOGS}?{query}").ok()["logs"]


def names(api, query=""):
    return [found["targetName"] for found in logs(api, query)]


def refusal(answer):
    """(status, code), once the answer is known to have this API's error shape."""
    assert list(answer.body) == ["error"], answer.body
    assert list(answer.body["error"]) == ["code", "message", "details"]
    return answer.status, answer.body["error"]["code"]


def blamed(answer):
    assert refusal(answer) == (400, "INVALID_PARAMETER")
    return answer.body["error"]["details"]["parameter"]


def operator(username="ada", role="owner", **fields):
    return Operator.objects.create_user(username, password=PASSWORD, role=role, **fields)


def basic(username="ada", password=PASSWORD, encoding="utf-8"):
    return {"authorization": "Basic " + base64.b64encode(f"{username}:{password}".encode(encoding)).decode()}
