from itertools import product
from urllib.parse import urlencode

import pytest

FIRST, LAST = "0001-01-01T00:00:00Z", "9999-12-31T23:59:59.999Z"
EXTREMES = [
    None,
    FIRST,
    "0001-01-01T00:00:00+14:00",
    "0001-01-20",
    "9999-12-01",
    LAST,
    "9999-12-31T23:59-12:00",
]


@pytest.fixture
def report(admin, api):
    api.group(creatorUserId="ada")

    def ask(name, start=None, end=None):
        query = urlencode({key: value for key, value in {"from": start, "to": end}.items() if value})
        return admin.get(f"/v1/admin/games/{api.game_id}/analytics/{name}?{query}")

    return ask


@pytest.mark.parametrize("name", ["group-churn", "group-growth", "member-activity"])
def test_extreme_dates_get_an_answer_or_a_refusal(report, name):
    assert {report(name, *window).status for window in product(EXTREMES, repeat=2)} == {200, 400}


def test_the_widest_window_holds_everything(report):
    assert report("member-activity", FIRST, LAST).ok()["totalEvents"] == 2
    assert report("group-churn", FIRST, LAST).ok()["totalGroupsInWindow"] == 1
    assert report("group-growth", "9999-12-30", LAST).ok()["series"][0]["data"] == [1] * 8


@pytest.mark.parametrize("name", ["group-churn", "member-activity"])
def test_the_window_is_echoed_as_given(report, name):
    answer = report(name, "2020-03-01T01:00:00+01:00").ok()
    assert (answer["from"], answer["to"]) == ("2020-03-01T01:00:00+01:00", None)


def test_growth_has_at_most_a_hundred_buckets_and_a_window_that_runs_forwards(report):
    assert len(report("group-growth", "2021-01-01", "2022-12-01T23:59:59.999Z").ok()["buckets"]) == 100
    assert report("group-growth", "2021-01-01", "2022-12-02").error == (400, "bad_request")
    assert report("group-growth", "2021-01-01", "2021-01-01").error == (400, "bad_request")


def test_growth_ends_with_who_is_in_now(report):
    assert report("group-growth").ok()["series"][0]["data"] == [0] * 30 + [1]
