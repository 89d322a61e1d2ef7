"""The daily limit on a player's writes. It is counted in the database, and so holds across nodes."""

from typing import NamedTuple

from django.conf import settings
from django.db import transaction
from django.http import HttpResponseBase

from junjo import clock
from junjo.db.prepared import run
from junjo.errors import InvalidToken, JunjoError, RateLimited
from junjo.http.views import Handler

_DAY_SECONDS = 86_400

_COUNT = (
    "UPDATE players_tokenstate"
    " SET write_count = CASE WHEN write_day = %s THEN write_count ELSE 0 END + %s, write_day = %s"
    " WHERE player_id = %s RETURNING write_count"
)


class DailyWriteQuota(NamedTuple):
    player_id: str
    per_day: int
    # As they stood when the token was verified.
    write_day: int
    write_count: int

    def charge(self, write: Handler, *, counts: bool, is_remembered: bool) -> HttpResponseBase:
        """Make the write and count it in one transaction, so that racing writes cannot pass the limit.

        The count comes last in the order of locks. It also finds out if the player has just been erased,
        whom the write would otherwise bring back.
        """
        day = int(clock.now().timestamp()) // _DAY_SECONDS
        if counts and day == self.write_day:
            self._check(self.write_count + 1)
        with transaction.atomic():
            try:
                response = write()
            except JunjoError as error:
                # It is raised after the commit, or a wrong passcode would not use up an attempt.
                refusal = error
                if is_remembered:
                    self._count(day, 1)
            else:
                self._count(day, int(counts))
                return response
        raise refusal

    def _count(self, day: int, writes: int) -> None:
        if not (rows := run(_COUNT, [day, writes, day, self.player_id])):
            raise InvalidToken("the player's token has been ended")
        if writes:
            self._check(rows[0][0])

    def _check(self, count: int) -> None:
        if count > self.per_day and settings.RATE_LIMIT_PER_MINUTE:
            raise RateLimited(
                f"too many writes: a player may make {self.per_day} a day, counted from midnight UTC"
                " (players.writesPerDay in the game's config)",
                wait=_DAY_SECONDS - clock.now().timestamp() % _DAY_SECONDS,
            )
