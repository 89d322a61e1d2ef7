"""A guild with ranks, made the way that a game would."""

from datetime import timedelta

from junjo import clock

RIGHTS = [f"junjo.{right}" for right in ("assign", "ban", "edit", "invite", "kick", "roles")]
ROLES = [
    {"name": "Leader", "priority": 100, "founder": True, "permissions": ["vault"]},
    {"name": "Officer", "priority": 50, "permissions": [*RIGHTS, "chat", "map"]},
    {"name": "Veteran", "priority": 20, "permissions": ["chat", "map"]},
    {"name": "Treasurer", "priority": 10, "permissions": ["vault"]},
    {"name": "Recruit", "priority": 1, "default": True, "permissions": ["chat"]},
]


def set_policy(api, kind="guild", **rules):
    return api.put(f"/v1/kinds/{kind}", rules).ok()


def from_now(**delta):
    return clock.iso(clock.now() + timedelta(**delta))


def denial(response):
    """Why an acting player was turned away, or None if they were not."""
    return None if response.status < 300 else response.body.get("reason", response.body["code"])


class Guild:
    """Owned by "owner". "officer" and "peer" are officers, and "veteran" and "recruit" hold those roles."""

    def __init__(self, api, **rules):
        set_policy(api, **{"owned": True, "roles": ROLES, **rules})
        self.api, self.id = api, api.group(creatorUserId="owner", acceptsRequests=True)
        self.path = f"/v1/groups/{self.id}"
        self.roles = {role["name"]: role["id"] for role in api.get(f"{self.path}/roles").ok()}
        for user_id, role in (
            ("officer", "Officer"),
            ("peer", "Officer"),
            ("veteran", "Veteran"),
            ("recruit", "Recruit"),
        ):
            api.member(self.id, user_id, self.roles[role])

    def of(self, user_id):
        return f"{self.path}/members/{user_id}"

    @property
    def owner(self):
        return self.api.get(self.path).ok()["ownerUserId"]

    def roles_of(self, user_id):
        held = self.api.get(self.of(user_id)).ok()["roles"]
        return {name for name, role_id in self.roles.items() if role_id in held}
