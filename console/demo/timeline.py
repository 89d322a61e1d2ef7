"""Steps that are planned in any order, and then played in the order of their times."""

import heapq
import itertools
import random
from collections.abc import Callable
from datetime import datetime, timedelta

from junjo import clock

Step = Callable[[], object]


class Timeline:
    def __init__(self) -> None:
        self.now = clock.now()
        self.random = random.Random(1)
        self._steps: list[tuple[datetime, int, Step]] = []
        self._order = itertools.count()

    def ago(self, **length: float) -> datetime:
        return self.now - timedelta(**length)

    def at(self, moment: datetime, step: Step) -> None:
        """A step whose time has not come is dropped. A step may plan further ones."""
        if moment < self.now:
            heapq.heappush(self._steps, (moment, next(self._order), step))

    def play(self) -> None:
        while self._steps:
            moment, _, step = heapq.heappop(self._steps)
            with clock.stopped_at(moment):
                step()
