"""Passcodes. Hashing is slow on purpose, so it is done before the group is locked."""

from games.hashing import Scrypt
from groups.models import Group
from junjo.errors import PasscodeInvalid, PasscodeRequired
from junjo.limits import Rate, spend

ATTEMPTS_PER_PLAYER = Rate(per_minute=5, burst=5)
ATTEMPTS_PER_GROUP = Rate(per_minute=30, burst=30)

# About 10 ms. A write with an Idempotency-Key is one transaction, and so hashes under SQLite's write lock.
_hasher = Scrypt(work_factor=2**12)


def hash_passcode(passcode: str | None) -> str | None:
    return None if passcode is None else _hasher.hash(passcode)


def check_passcode(group: Group, user_id: str, passcode: str | None) -> None:
    """Right guesses count against the limit too, or a refusal would reveal which ones are wrong."""
    if group.passcode_hash is None:
        return
    if passcode is None:
        raise PasscodeRequired("this group needs a passcode")
    spend(
        {f"passcode {group.id} {user_id}": ATTEMPTS_PER_PLAYER, f"passcode {group.id}": ATTEMPTS_PER_GROUP},
        refusal="too many passcode attempts",
    )
    if not _hasher.verify(passcode, group.passcode_hash):
        raise PasscodeInvalid("the passcode is wrong")
