"""Time arithmetic that the database does by itself. On SQLite, Django's would call Python for each row."""

from datetime import datetime
from typing import Any

from django.db.models import BigIntegerField, Func

from analytics.hours import HOUR_MS
from junjo.clock import EPOCH, MILLISECOND

_HOURS_BEFORE_1970 = 20_000_000


def epoch_ms(moment: datetime) -> int:
    return (moment - EPOCH) // MILLISECOND


class EpochMs(Func):
    """Milliseconds since 1970. Both floats are good to well under half of one, so rounding is exact."""

    template = "CAST(DATE_PART('epoch', %(expressions)s) * 1000 AS BIGINT)"
    output_field = BigIntegerField()

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        template = "CAST(JULIANDAY(%(expressions)s) * 86400000 + 0.5 AS INTEGER) - 210866760000000"
        return self.as_sql(compiler, connection, template=f"({template})", **context)


class EpochHour(Func):
    """Whole hours since 1970, rounded down unless `round_up`."""

    # Division rounds towards zero, so the hours are counted from before any date, and then moved back.
    template = f"((%(expressions)s + {_HOURS_BEFORE_1970 * HOUR_MS}) / {HOUR_MS} - {_HOURS_BEFORE_1970})"
    output_field = BigIntegerField()

    def __init__(self, moment: Any, *, round_up: bool = False) -> None:
        super().__init__(EpochMs(moment) + (HOUR_MS - 1) if round_up else EpochMs(moment))
