from audit.changes import Change
from groups.models import PermissionKey


def register_key(change: Change, permission: str, *more: str) -> None:
    """Add keys to the game's catalog, for good. In order, since an insert waits for one of the same key."""
    keys = [
        PermissionKey(game_id=change.game_id, key=key, created_at=change.now)
        for key in sorted({permission, *more})
    ]
    PermissionKey.objects.bulk_create(keys, ignore_conflicts=True)
