from groups.models import PermissionKey
from groups.services.change import Change
from junjo.db.prepared import insert


def register_key(change: Change, permission: str) -> None:
    """Add a key to the game's catalog, for good."""
    insert(
        PermissionKey(game_id=change.game_id, key=permission, created_at=change.now), ignore_conflicts=True
    )
