from datetime import UTC, datetime, timedelta, timezone

from django.db import connection
from hypothesis import example, given
from hypothesis import strategies as st

from junjo import clock


@given(st.datetimes(timezones=st.just(UTC)))
@example(datetime(1, 1, 1, tzinfo=UTC))
@example(datetime(2027, 2, 3, microsecond=999, tzinfo=UTC))
def test_a_time_is_written_to_the_millisecond(moment):
    assert clock.iso(moment) == moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


@given(st.datetimes(datetime(2, 1, 1), datetime(9998, 1, 1)), st.integers(-12, 14))  # noqa: DTZ001
def test_a_time_goes_into_a_statement_as_django_would_put_it(moment, hours):
    moment = moment.replace(tzinfo=timezone(timedelta(hours=hours)))
    assert clock.for_sql(moment) == connection.ops.adapt_datetimefield_value(moment)
