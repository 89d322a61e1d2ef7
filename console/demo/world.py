"""One demo game, and the rhythm of its players."""

import math
from datetime import datetime, timedelta

from console.demo.cast import Cast
from console.demo.timeline import Timeline
from games.actors import Actor
from games.models import Game

# From Monday.
_WEEKDAY_WEIGHTS = (0.5, 0.5, 0.6, 0.55, 0.8, 1.0, 0.9)


class World:
    game: Game
    # The game's server, once it has its key.
    server: Actor

    def __init__(self, cast: Cast, timeline: Timeline) -> None:
        self.cast, self.timeline, self.random = cast, timeline, timeline.random
        self.launch = timeline.ago(days=cast.age_days)

    def busy_moment(self, after: datetime, within: timedelta | None = None) -> datetime:
        """A random moment, more likely at the game's peak hour and at weekends. By default before now."""
        while True:
            moment = after + (within or self.timeline.now - after) * self.random.random()
            from_peak = (moment.hour - self.cast.peak_hour) / 24 * math.tau
            daily = 0.05 + 0.95 * ((1 + math.cos(from_peak)) / 2) ** 2
            if self.random.random() < daily * _WEEKDAY_WEIGHTS[moment.weekday()]:
                return moment
