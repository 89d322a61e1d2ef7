"""What a player is shown of this app's wires."""

from games.viewer import Allowed, nested

MESSAGE = Allowed("id", "groupId", "channel", "userId", "toUserId", "text", "data", "createdAt", "profile")
CHANNEL = Allowed("name", "canWrite", "unread")

conversation = nested(Allowed("otherUserId", "unread", "profile"), lastMessage=MESSAGE)
