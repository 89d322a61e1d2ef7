from tests.support.guilds import RIGHTS, Guild
from tests.support.tokens import configure, player_of

CHANNELS = {
    "general": {},
    "news": {"write": "chat.officers"},
    "officers": {"read": "chat.officers", "write": "chat.officers"},
}
ROLES = [
    {"name": "Leader", "priority": 100, "founder": True},
    {"name": "Officer", "priority": 50, "permissions": [*RIGHTS, "junjo.moderate", "chat.officers"]},
    {"name": "Veteran", "priority": 20},
    {"name": "Recruit", "priority": 1, "default": True},
]


class Clan(Guild):
    """A guild with channels, whose players call with their own tokens. None stands for the server."""

    def __init__(self, api):
        super().__init__(api, roles=ROLES, channels=CHANNELS, clients={"create": True})
        self._clients = {None: api}
        self.configure(messagesPerTenSeconds=1000)

    def __getitem__(self, user_id):
        if user_id not in self._clients:
            self._clients[user_id] = player_of(self.api, user_id)
        return self._clients[user_id]

    def configure(self, **settings):
        return configure(self.api, chat=settings).ok()["config"]["chat"]

    def messages(self, channel="general"):
        return f"{self.path}/channels/{channel}/messages"

    def post(self, user_id, text="Hello", channel="general", **options):
        return self[user_id].post(self.messages(channel), {"text": text}, **options)

    def say(self, user_id, text="Hello", channel="general"):
        return self.post(user_id, text, channel).ok()["id"]

    def texts(self, user_id=None, channel="general"):
        """Oldest first."""
        return [message["text"] for message in self[user_id].every(self.messages(channel))][::-1]

    def channels(self, user_id):
        return {one["name"]: one for one in self[user_id].get(f"{self.path}/channels").ok()["items"]}

    def unread(self, user_id):
        return self.channels(user_id)["general"]["unread"]

    def mark_read(self, user_id, message_id):
        return self[user_id].put(f"{self.path}/channels/general/read", {"messageId": message_id})

    def send(self, user_id, other, text="Hello"):
        return self[user_id].post(f"/v1/users/{user_id}/conversations/{other}/messages", {"text": text})

    def conversations(self, user_id):
        listed = self[user_id].every(f"/v1/users/{user_id}/conversations", limit=1)
        return [(one["otherUserId"], one["lastMessage"]["text"], one["unread"]) for one in listed]

    def block(self, user_id, other):
        return self.api.post(f"/v1/users/{user_id}/blocks", {"targetJunjoUserId": other})

    def deny_chat(self, user_id, by=None, **fields):
        return self[by].post(f"{self.of(user_id)}/permissions/junjo.chat", {"grant": False, **fields})

    def report(self, user_id, category="abuse", **fields):
        return self[user_id].post("/v1/reports", {"category": category, **fields})

    def feed(self, types="message.created,message.deleted"):
        return self.api.get(f"/v1/events?after=start&limit=100&types={types}").ok()["items"]
