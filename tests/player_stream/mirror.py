"""A game client's copy of what its player can read, kept up by events as the manual says."""

import json

GROUP_FIELDS = ("name", "visibility", "ownerUserId")
MEMBER_FIELDS = ("notesPublic", "notesPrivate")
ROLE_FIELDS = ("name", "priority")


def _some(wire, names, *sets):
    return {name: wire[name] for name in names} | {name: set(wire[name]) for name in sets}


class Mirror:
    """It reads only with the player's token."""

    def __init__(self, client, user_id):
        self.client, self.user_id, self.own = client, user_id, f"/v1/users/{user_id}"
        self.state = self.read()

    def read(self):
        requests = self.client.get(f"{self.own}/friend-requests").ok()
        return {
            "groups": {
                item["group"]["id"]: self._read_group(item["group"]["id"])
                for item in self._list(f"{self.own}/groups")
            },
            "invitations": self._read_invitations(),
            "requests": {one["actorJunjoUserId"] for one in requests["inbound"]}
            | {one["targetJunjoUserId"] for one in requests["outbound"]},
            "friends": {one["junjoUserId"] for one in self._list(f"{self.own}/friends")},
            "blocks": {one["junjoUserId"] for one in self._list(f"{self.own}/blocks")},
            "direct": {
                id_: text
                for one in self._list(f"{self.own}/conversations")
                for id_, text in self.read_messages(f"{self.own}/conversations/{one['otherUserId']}").items()
            },
        }

    def apply(self, event):
        if event["type"] in ("friend.blocked", "friend.unblocked"):
            self._apply_between_players(event)
            self._read_messages_again()
        elif event["type"].startswith("friend."):
            self._apply_between_players(event)
        elif event["type"].startswith("message."):
            self._apply_to_messages(event)
        elif self._changes_own_standing(event):
            self.state["groups"].pop(event["groupId"], None)
            if group := self._read_group(event["groupId"]):
                self.state["groups"][event["groupId"]] = group
            self.state["invitations"] = self._read_invitations()
        else:
            if "invitation" in event and event["invitation"]["targetUserId"] == self.user_id:
                _keep(self.state["invitations"], event["invitation"]["id"], event["type"] == "member.invited")
            if event["groupId"] in self.state["groups"]:
                self._apply_in_group(event, self.state["groups"][event["groupId"]])

    def _list(self, path):
        """None if the player may not read it."""
        response = self.client.get(f"{path}?limit=100")
        return None if response.status in (403, 404) else response.ok()["items"]

    def read_messages(self, path):
        return {one["id"]: one["text"] for one in self._list(f"{path}/messages") or ()}

    def _read_channels(self, group_id):
        channels = f"/v1/groups/{group_id}/channels"
        names = [one["name"] for one in self._list(channels) or ()]
        return {id_: text for name in names for id_, text in self.read_messages(f"{channels}/{name}").items()}

    def _read_messages_again(self):
        self.state["direct"] = self.read()["direct"]
        for group_id, group in self.state["groups"].items():
            group["messages"] = self._read_channels(group_id)

    def _apply_to_messages(self, event):
        group = self.state["groups"].get(event.get("groupId"), {"messages": {}})
        texts = group["messages"] if "groupId" in event else self.state["direct"]
        if event["type"] == "message.deleted":
            texts.pop(event["messageId"], None)
        elif event["message"]["text"] is not None:
            texts[event["message"]["id"]] = event["message"]["text"]

    def _read_invitations(self):
        return {one["invitation"]["id"] for one in self._list(f"{self.own}/invitations")}

    def _read_group(self, group_id):
        path = f"/v1/groups/{group_id}"
        members = {one["userId"]: one for one in self._list(f"{path}/members") or ()}
        if self.user_id not in members:
            return None
        return {
            **_some(self.client.get(path).ok(), GROUP_FIELDS),
            "members": {user_id: _some(one, MEMBER_FIELDS, "roles") for user_id, one in members.items()},
            "roles": {
                one["id"]: _some(one, ROLE_FIELDS, "permissions")
                for one in self.client.get(f"{path}/roles").ok()
            },
            "applicants": {one["userId"] for one in self._list(f"{path}/join-requests") or ()},
            "messages": self._read_channels(group_id),
        }

    def _changes_own_standing(self, event):
        group = self.state["groups"].get(event["groupId"])
        if event["type"] == "group.updated":
            owners = {group and group["ownerUserId"], event["group"]["ownerUserId"]}
            return group is None or (len(owners) == 2 and self.user_id in owners)
        if event["type"] in ("permission.granted", "permission.revoked"):
            return group and event["roleId"] in group["members"][self.user_id]["roles"]
        is_standing = event["type"].startswith(("member.", "role.changed", "permission.override"))
        return is_standing and event["type"] != "member.updated" and event.get("userId") == self.user_id

    def _apply_in_group(self, event, group):
        members, roles = group["members"], group["roles"]
        match event["type"]:
            case "group.deleted":
                del self.state["groups"][event["groupId"]]
            case "group.updated":
                group |= _some(event["group"], GROUP_FIELDS)
            case "member.joined" | "member.updated" if event["member"]["status"] == "active":
                members[event["userId"]] = _some(event["member"], MEMBER_FIELDS, "roles")
            case "member.left" | "member.banned":
                members.pop(event["userId"], None)
            case "role.changed" if member := members.get(event["userId"]):
                member["roles"] = member["roles"] - set(event["removed"]) | set(event["added"])
            case "role.created" | "role.updated":
                roles[event["role"]["id"]] = _some(event["role"], ROLE_FIELDS, "permissions")
            case "permission.granted" | "permission.revoked":
                granted = event["type"] == "permission.granted"
                _keep(roles[event["roleId"]]["permissions"], event["permission"], granted)
            case kind if kind.startswith("join_request."):
                _keep(group["applicants"], event["userId"], event["request"]["status"] == "pending")

    def _apply_between_players(self, event):
        state, kind = self.state, event["type"].removeprefix("friend.")
        [other] = {value for name, value in event.items() if name.endswith("JunjoUserId")} - {self.user_id}
        if kind != "unblocked":
            _keep(state["requests"], other, kind == "request.sent")
        if kind in ("request.accepted", "removed", "blocked"):
            _keep(state["friends"], other, kind == "request.accepted")
        if kind in ("blocked", "unblocked"):
            _keep(state["blocks"], other, kind == "blocked")


def _keep(values, value, is_kept):
    (values.add if is_kept else values.discard)(value)


def hidden_in(event, mirror, secret_id):
    """What the event holds that the player could not read now. It asks the API, not the rules for events."""
    client, user_id, kind = mirror.client, mirror.user_id, event["type"]
    if kind.startswith("friend."):
        return ["a block"] if event.get("byJunjoUserId", user_id) != user_id else []

    if kind.startswith("message."):
        return (
            []
            if _may_read_message(event.get("message", event), event.get("groupId"), mirror)
            else ["a message"]
        )

    def holds(right):
        return client.check(user_id, event["groupId"], f"junjo.{right}")["allowed"]

    path = f"/v1/groups/{event['groupId']}"
    is_own = user_id in (event.get("userId"), event.get("invitation", {}).get("targetUserId"))
    is_addressed = kind == "group.deleted" or (
        is_own and kind.startswith(("member.left", "member.banned", "member.invited", "invit", "join_"))
    )
    if not is_addressed and client.get(f"{path}/members/{user_id}").body.get("status") != "active":
        return ["an event of a group that they are not in"]
    member = event.get("member", {})
    rights = {
        "assign": member.get("notesPrivate") or ("override" in event and not is_own),
        "invite": ("invitation" in event or "request" in event) and not is_own,
        "kick": event.get("note") and not is_own,
        "ban": member.get("status", "active") != "active"
        or (kind == "member.banned" and event["reason"])
        or kind == "member.unbanned",
    }
    hidden = [right for right, is_needed in rights.items() if is_needed and not holds(right)]
    names_secret = event["groupId"] != secret_id and secret_id in json.dumps(event)
    if names_secret and client.get(f"/v1/groups/{secret_id}").status != 200:
        hidden.append("a secret group")
    return hidden


def _may_read_message(message, group_id, mirror):
    pair = {message["userId"], message["toUserId"]}
    if group_id:
        path = f"/v1/groups/{group_id}/channels/{message['channel']}"
    else:
        path = f"{mirror.own}/conversations/{min(pair - {mirror.user_id})}"
    if message.get("text") is not None:
        return message["id"] in mirror.read_messages(path)
    return mirror.client.get(f"{path}/messages").status == 200 if group_id else mirror.user_id in pair
