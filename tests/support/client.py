"""Calling the API, in this process or over HTTP, with one set of shortcuts for both."""

import json
from copy import copy
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

import httpx
from django.test import Client
from django.utils.functional import cached_property


def segment(text):
    return quote(text, safe="")


@dataclass
class Answer:
    status: int
    body: Any
    headers: Any

    @property
    def error(self):
        """(status, code), for comparing a refusal in one line."""
        return self.status, self.body.get("code") if isinstance(self.body, dict) else None

    @property
    def message(self):
        return self.body["message"]

    def ok(self):
        assert self.status < 300, (self.status, self.body)
        return self.body


class Api:
    """Sends requests through Django's test client."""

    headers = {}

    def __init__(self, token=None, game_id=None):
        self.token, self.game_id = token, game_id

    def send(self, method, path, content, headers):
        content_type = headers.pop("content-type")
        # The body is set apart, since the test client would encode it in the charset that is named.
        client = Client()
        client.handler = self._handler
        return client.generic(method, path, content, headers=headers, RAW_URI=path, CONTENT_TYPE=content_type)

    @cached_property
    def _handler(self):
        """Kept, since each new one loads the middleware."""
        return Client().handler

    def request(self, method, path, body=None, *, raw=None, headers=None):
        content = raw if raw is not None else b"" if body is None else json.dumps(body).encode()
        sent = {"content-type": "application/json", **self.headers, **(headers or {})}
        if self.token:
            sent.setdefault("authorization", f"Bearer {self.token}")
        response = self.send(method, path, content, sent)
        received = response.getvalue() if getattr(response, "streaming", False) else response.content
        is_json = response.headers.get("content-type", "").startswith("application/json") and received
        answer = json.loads(received) if is_json else received or None
        return Answer(response.status_code, answer, response.headers)

    def get(self, path, **options):
        return self.request("GET", path, **options)

    def post(self, path, body=None, **options):
        return self.request("POST", path, body, **options)

    def put(self, path, body=None, **options):
        return self.request("PUT", path, body, **options)

    def patch(self, path, body=None, **options):
        return self.request("PATCH", path, body, **options)

    def delete(self, path, body=None, **options):
        return self.request("DELETE", path, body, **options)

    def acting_as(self, user_id):
        """A client that sends X-Junjo-Act-As."""
        client = copy(self)
        client.headers = {"x-junjo-act-as": segment(user_id)}
        return client

    def every(self, path, cursor="cursor", limit=100):
        """The items of all a list's pages."""
        path += f"{'&' if '?' in path else '?'}limit={limit}"
        page = self.get(path).ok()
        items = page["items"]
        while page["nextCursor"]:
            page = self.get(f"{path}&{cursor}={segment(page['nextCursor'])}").ok()
            items += page["items"]
        return items

    def group(self, **fields):
        """Create a group, public unless told otherwise, and return its id."""
        return self.post(
            "/v1/groups", {"kind": "guild", "name": "Otters", "visibility": "public", **fields}
        ).ok()["id"]

    def role(self, group, name="Scout", *permissions, priority=1):
        role = self.post(f"/v1/groups/{group}/roles", {"name": name, "priority": priority}).ok()["id"]
        for permission in permissions:
            self.post(f"/v1/roles/{role}/permissions", {"permission": permission}).ok()
        return role

    def member(self, group, user_id, role=None):
        return self.post(
            f"/v1/groups/{group}/members", {"userId": user_id, **({"roleId": role} if role else {})}
        ).ok()

    def invitation(self, group, **fields):
        return self.post(f"/v1/groups/{group}/invitations", fields).ok()

    def check(self, user_id, group, permission, inherit=False):
        query = f"userId={segment(user_id)}&groupId={group}&permission={segment(permission)}"
        return self.get(f"/v1/permissions/check?{query}&inherit={str(inherit).lower()}").ok()

    def audit(self, group, query=""):
        """The group's latest entries, oldest first."""
        return self.get(f"/v1/groups/{group}/audit?limit=100&{query}").ok()["items"][::-1]

    def actions(self, group):
        return [entry["action"] for entry in self.audit(group)]


class HttpApi(Api):
    """Sends requests to a real server, each on a new connection so that any worker may take it."""

    _client = httpx.Client(timeout=30, trust_env=False, limits=httpx.Limits(max_keepalive_connections=0))

    def __init__(self, url, token=None, game_id=None):
        super().__init__(token, game_id)
        self.url = url

    def send(self, method, path, content, headers):
        return self._client.request(method, self.url + path, content=content, headers=headers)
