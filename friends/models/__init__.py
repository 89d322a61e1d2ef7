from friends.models.config import FriendsScope, GameConfig
from friends.models.pairs import Block, FriendRequest, Friendship, Pair
from friends.models.tags import FriendTag, Tagging
from friends.models.visibility import ListVisibility, VisibilityChoice

__all__ = [
    "Block",
    "FriendRequest",
    "FriendTag",
    "FriendsScope",
    "Friendship",
    "GameConfig",
    "ListVisibility",
    "Pair",
    "Tagging",
    "VisibilityChoice",
]
