from groups.models import PermissionKey
from groups.services.change import Change


def register_key(change: Change, permission: str) -> None:
    """Add a key to the game's catalog, for good."""
    key = PermissionKey(game_id=change.game_id, key=permission, created_at=change.now)
    PermissionKey.objects.bulk_create([key], ignore_conflicts=True)
