"""Time arithmetic that the database does by itself. On SQLite, Django's would call Python for each row."""

from datetime import datetime
from typing import Any

from django.db.models import BigIntegerField, Func

from junjo.clock import EPOCH, MILLISECOND


def epoch_ms(moment: datetime) -> int:
    return (moment - EPOCH) // MILLISECOND


class EpochMs(Func):
    """Milliseconds since 1970. Both floats are good to well under half of one, so rounding is exact."""

    template = "CAST(DATE_PART('epoch', %(expressions)s) * 1000 AS BIGINT)"
    output_field = BigIntegerField()

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        template = "CAST(JULIANDAY(%(expressions)s) * 86400000 + 0.5 AS INTEGER) - 210866760000000"
        return self.as_sql(compiler, connection, template=f"({template})", **context)
