"""Real things for generated requests to name, so that they get further than a 404."""

from uuid import uuid4

from django.utils.functional import cached_property


class World:
    """A group of one game, with whatever is asked of it. Each attribute is named as on the wire."""

    permission = "vault.open"
    kind = "party"
    counter = "xp"
    channel = "general"
    guestSecret = "a guest's secret of 32 characters or more"

    def __init__(self, game, admin, webhook_url):
        self.game, self.admin, self.url = game, admin, webhook_url
        self.gameId = game.game_id

    def fill(self, values):
        """Put real ids in place of made-up ones."""
        for name in values if isinstance(values, dict) else ():
            if isinstance(values[name], str) and name in _NAMES:
                values[name] = getattr(self, name)
            elif isinstance(values[name], list):
                for item in values[name]:
                    self.fill(item)
        if isinstance(values, dict) and values.keys() & {"add", "set", "max"}:  # Most amounts break a limit.
            values.update({"add": {self.counter: 1}, "set": {}, "max": {}})
        if isinstance(values, dict) and isinstance(values.get("steps"), list):  # Most steps fail as well.
            values["steps"] = [{"groupId": self.groupId, "add": {self.counter: 1}}]

    def prepare(self, operation_id):
        """Bring about what the operation undoes or needs."""
        game = self.game
        match operation_id.removeprefix("admin_"):
            case "member_unban":
                game.post(f"/v1/groups/{self.groupId}/members/{self.userId}/ban").ok()
            case "ban_retrieve" | "ban_destroy" | "ban_list" | "ban_history_of_user":
                game.post("/v1/bans", {"userId": self.userId}).ok()
            case "ban_history_of_group":
                game.post(f"/v1/groups/{self.groupId}/members/{self.userId}/ban").ok()
            case "relationship_retrieve" | "relationship_list":
                game.put(f"/v1/groups/{self.groupId}/relationships/{self.otherId}", {"type": "ally"}).ok()
            case "override_list" | "player_export" | "report_permissions":
                member = f"/v1/groups/{self.groupId}/members/{self.userId}"
                game.post(f"{member}/permissions/{self.permission}", {"grant": True}).ok()
            case "member_join" | "member_add" | "invitation_accept" | "join_request_create":
                self.userId = str(uuid4())
            case "block_destroy" | "block_list":
                game.post(f"/v1/users/{self.userId}/blocks", {"targetJunjoUserId": self.otherUserId}).ok()
            case "friend_tag_set_on_friend" | "friend_list":
                tagged = f"/v1/users/{self.userId}/friends/{self.otherUserId}/tags"
                game.put(tagged, {"tagIds": [self.tagId]}).ok()
            case "config_update":  # It may switch friends off, which the others need.
                self.gameId = self.admin.post("/v1/admin/games", {"name": "Another"}).ok()["id"]
            case "sign_in_create":
                guests = {"config": {"signIn": {"guests": {"guests": True}}}}
                self.admin.patch(f"/v1/admin/games/{self.gameId}/config", guests).ok()
            case "policy_retrieve" | "policy_destroy" | "kind_apply":
                game.put(f"/v1/kinds/{self.kind}", {}).ok()
            case name if name.startswith("counter_"):
                game.put(f"/v1/counters/{self.counter}", {}).ok()
            case "group_destroy":  # The actor must be there before the group goes.
                self.userId = self.member["userId"]
            case "channel_history" | "channel_list" | "channel_post_message":
                self.messageId = self._post_to_channel()
            case "conversation_mark_read" | "conversation_history" | "conversation_list":
                messages = f"/v1/users/{self.userId}/conversations/{self.otherUserId}/messages"
                self.messageId = game.post(messages, {"text": "Hello"}).ok()["id"]
            case "mute_retrieve" | "mute_destroy" | "mute_list":
                game.put(f"/v1/mutes/{self.userId}").ok()
            case "group_restore":
                game.delete(f"/v1/groups/{self.groupId}").ok()

    @cached_property
    def groupId(self):
        return self.game.group(acceptsRequests=True)

    @cached_property
    def otherId(self):
        return self.game.group()

    @cached_property
    def toGroupId(self):
        return self.otherId

    @cached_property
    def proposalId(self):
        return self.game.post(
            f"/v1/groups/{self.groupId}/proposals", {"toGroupId": self.otherId, "type": "war"}
        ).ok()["id"]

    @cached_property
    def member(self):
        return self.game.member(self.groupId, str(uuid4()))

    @cached_property
    def userId(self):
        return self.member["userId"]

    @cached_property
    def memberId(self):
        return self.member["id"]

    @cached_property
    def junjoUserId(self):
        member = f"/v1/admin/games/{self.gameId}/groups/{self.groupId}/members/{self.userId}"
        return self.admin.get(member).ok()["junjoUserId"]

    @cached_property
    def roleId(self):
        return self.game.role(self.groupId, "Scout", self.permission)

    @cached_property
    def code(self):
        return self.game.invitation(self.groupId)["code"]

    @cached_property
    def requestId(self):
        return self.game.post(f"/v1/groups/{self.groupId}/join-requests", {"userId": str(uuid4())}).ok()["id"]

    @cached_property
    def keyId(self):
        return self.admin.post(f"/v1/admin/games/{self.gameId}/api-keys").ok()["id"]

    @cached_property
    def entryId(self):
        return self.admin.get("/api/audit-logs").ok()["logs"][0]["id"]

    @cached_property
    def webhookId(self):
        return self.game.post("/v1/webhooks", {"url": self.url}).ok()["id"]

    @cached_property
    def deliveryId(self):
        return self.game.post(f"/v1/webhooks/{self.webhookId}/test").ok()["id"]

    def _post_to_channel(self):
        self.game.put("/v1/kinds/guild", {"channels": {self.channel: {}}}).ok()
        messages = f"/v1/groups/{self.groupId}/channels/{self.channel}/messages"
        return self.game.post(messages, {"text": "Hello"}).ok()["id"]

    @cached_property
    def messageId(self):
        return self._post_to_channel()

    @cached_property
    def reportId(self):
        report = {"messageId": self.messageId, "category": "spam"}
        return self.game.acting_as(self.userId).post("/v1/reports", report).ok()["id"]

    def _ask(self, target):
        sent = self.game.post(f"/v1/users/{self.userId}/friend-requests", {"targetJunjoUserId": target})
        return sent.ok()["request"]["id"]

    @cached_property
    def friendRequestId(self):
        return self._ask(str(uuid4()))

    @cached_property
    def otherUserId(self):
        return self.game.post(f"/v1/friend-requests/{self._ask(str(uuid4()))}/accept").ok()["junjoUserId"]

    @cached_property
    def jobId(self):
        self.game.put(f"/v1/kinds/{self.kind}", {}).ok()
        return self.game.post(f"/v1/kinds/{self.kind}/apply").ok()["id"]

    @cached_property
    def tagId(self):
        return self.game.post(f"/v1/users/{self.userId}/friend-tags", {"name": "Raid"}).ok()["id"]

    externalUserId = actorUserId = creatorUserId = property(lambda self: self.userId)
    parentGroupId = property(lambda self: self.otherId)
    defaultRoleId = property(lambda self: self.roleId)


_NAMES = {
    "channel",
    "code",
    "counter",
    "gameId",
    "guestSecret",
    "kind",
    "permission",
    "url",
    *(name for name in vars(World) if name.endswith("Id")),
}
