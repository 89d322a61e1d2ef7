import logging
import resource
import sqlite3
from collections import Counter
from contextlib import closing
from datetime import UTC, datetime, timedelta
from unittest.mock import patch

import pytest
from django.db import connection

from junjo.limits import forget_full_buckets
from junjo.models import Use
from tests.audit.operations_support import LOGS, entry, refusal, report
from tests.support.environment import POSTGRESQL_URL
from tests.support.games import read_only
from tests.support.races import race

START = datetime(2027, 3, 1, 0, 0, 45, tzinfo=UTC)


@pytest.fixture
def read_at(api, travel):
    def read(seconds):
        travel(to=START + timedelta(seconds=seconds))
        return api.get(LOGS)

    return read


def test_the_101st_read_within_a_minute_is_refused(read_at):
    assert {read_at(step / 2).status for step in range(100)} == {200}
    refused = read_at(50)
    assert refusal(refused) == (429, "RATE_LIMITED")
    assert refused.headers["Retry-After"] == "10"
    assert "JUNJO_OPERATIONS_READS_PER_MINUTE" in refused.body["error"]["message"]
    assert [read_at(seconds).status for seconds in (59.999, 60, 60, 60.5)] == [429, 200, 429, 200]


def test_the_hour_has_its_own_limit_which_outlasts_the_cleaning(read_at, settings):
    assert settings.OPERATIONS_READS_PER_HOUR == 1000
    settings.OPERATIONS_READS_PER_HOUR = 3
    assert [read_at(seconds).status for seconds in (0, 600, 1200)] == [200] * 3
    forget_full_buckets()
    assert read_at(1800).headers["Retry-After"] == "1800"
    assert read_at(3600).status == 200
    forget_full_buckets()
    assert Use.objects.count() == 3


def test_each_credential_has_one_allowance_for_all_reads(api, admin, anonymous, settings):
    settings.OPERATIONS_READS_PER_MINUTE = 2
    stored = report(api)
    api.get(f"{LOGS}/stats").ok()
    anonymous.get(f"{LOGS}/{stored['id']}", headers={"x-api-key": api.token}).ok()
    assert [caller.get(LOGS).status for caller in (api, read_only(api), admin)] == [429, 200, 200]
    assert api.post(LOGS, entry()).status == 201


def test_zero_turns_a_limit_off(api, settings):
    settings.OPERATIONS_READS_PER_MINUTE, settings.OPERATIONS_READS_PER_HOUR = 0, 1
    assert [api.get(LOGS).status for _ in range(2)] == [200, 429]
    settings.OPERATIONS_READS_PER_HOUR = 0
    assert api.get(LOGS).status == 200


def test_racing_reads_are_counted_exactly(transactional_db, api, settings):
    settings.OPERATIONS_READS_PER_MINUTE = 3
    assert Counter(race(lambda _: api.get(LOGS).status, range(8))) == {200: 3, 429: 5}


@pytest.mark.skipif(bool(POSTGRESQL_URL), reason="only SQLite is read while it is full")
def test_reads_are_counted_while_no_file_can_grow(transactional_db, api, settings):
    settings.OPERATIONS_READS_PER_MINUTE = 3
    assert api.get(LOGS).status == 200
    with closing(sqlite3.connect(connection.settings_dict["NAME"])) as database:
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, usual[1]))
    try:
        with patch.object(logging.Logger, "handle"):  # The captured output is a file too.
            status = api.get(LOGS).status
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert (status, Use.objects.count()) == (200, 1)
    assert [api.get(LOGS).status for _ in range(2)] == [200, 429]
    assert Use.objects.count() == 3


def test_reports_fall_under_the_v1_limit(api, anonymous, settings):
    settings.RATE_LIMIT_PER_MINUTE, settings.RATE_LIMIT_BURST = 1, 2
    report(api)
    anonymous.post(LOGS, entry(), headers={"x-api-key": api.token}).ok()
    refused = api.post(LOGS, entry())
    assert refusal(refused) == (429, "RATE_LIMITED")
    assert "RATE_LIMIT_PER_MINUTE" in refused.body["error"]["message"]
    assert api.get(LOGS).ok()["total"] == 2
