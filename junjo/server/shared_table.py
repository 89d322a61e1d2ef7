"""Numbers by name, in memory of a fixed size that all the workers of a node share."""

import mmap
from collections.abc import Hashable

_WAYS = 8


class SharedTable:
    """Make it before the workers fork. Unlike names that merely hash to one slot, these never share a value.

    Each name may live in a few slots. When all are taken the smallest value gives way, which for times is
    the one that runs out first. There is no lock: a race between workers can lose an update, and no more.
    """

    def __init__(self, slots: int) -> None:
        self._sets = slots // _WAYS
        self._hashes = memoryview(mmap.mmap(-1, slots * 8)).cast("q")
        self._values = memoryview(mmap.mmap(-1, slots * 8)).cast("d")

    def __getitem__(self, name: Hashable) -> float:
        """Zero for a name that is not in the table."""
        slot = self._slot_of(hash(name))
        return 0.0 if slot is None else self._values[slot]

    def __setitem__(self, name: Hashable, value: float) -> None:
        hashed = hash(name)
        if (slot := self._slot_of(hashed)) is None:
            first = hashed % self._sets * _WAYS
            slot = min(range(first, first + _WAYS), key=self._values.__getitem__)
        self._values[slot], self._hashes[slot] = value, hashed

    def _slot_of(self, hashed: int) -> int | None:
        first = hashed % self._sets * _WAYS
        held = self._hashes[first : first + _WAYS].tolist()
        return first + held.index(hashed) if hashed in held else None
