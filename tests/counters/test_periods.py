from datetime import datetime

import pytest

from counters.models import MemberCounter, Period
from counters.schedules import next_reset
from counters.services import descriptions
from counters.services.upkeep import announce_ended_periods, has_due_periods, purge_dropped_periods
from groups.models import Counter
from junjo import clock
from tests.counters.support import add, describe, feed, periods, reset, values
from tests.support.database import count_queries, every_row

at = datetime.fromisoformat


@pytest.mark.parametrize(
    ("resets", "zone", "after", "expected"),
    [
        ("day", "UTC", "2027-01-01T00:00Z", "2027-01-02T00:00Z"),
        # Days of 23 and 25 hours.
        ("day", "Europe/Berlin", "2024-03-30T23:00Z", "2024-03-31T22:00Z"),
        ("day", "Europe/Berlin", "2024-10-26T22:00Z", "2024-10-27T23:00Z"),
        # A midnight that is skipped, one that comes twice, and a day that never was.
        ("day", "America/Havana", "2024-03-09T12:00Z", "2024-03-10T05:00Z"),
        ("day", "America/Havana", "2024-11-02T12:00Z", "2024-11-03T04:00Z"),
        ("day", "America/Havana", "2024-11-03T04:00Z", "2024-11-04T05:00Z"),
        ("day", "Pacific/Apia", "2011-12-30T10:00Z", "2011-12-31T10:00Z"),
        # The clocks went back from 00:01 to 23:01.
        ("day", "America/St_Johns", "2010-11-07T02:40Z", "2010-11-08T03:30Z"),
        ("week", "America/New_York", "2024-03-04T05:00Z", "2024-03-11T04:00Z"),
        ("week", "Asia/Tokyo", "2026-12-27T14:59:59.999Z", "2026-12-27T15:00Z"),
        ("month", "UTC", "2027-01-31T23:59Z", "2027-02-01T00:00Z"),
        ("month", "UTC", "2028-02-29T12:00Z", "2028-03-01T00:00Z"),
        ("month", "Asia/Kolkata", "2026-12-01T00:00Z", "2026-12-31T18:30Z"),
    ],
)
def test_the_next_reset(resets, zone, after, expected):
    assert next_reset(resets, zone, at(after)) == at(expected)


def test_values_are_absent_from_the_instant_that_a_period_ends(api, group, travel):
    travel(to=at("2027-03-28T21:59:59.999Z"))
    api.member(group, "ada")
    add(api, group, xp=5, gold=1).ok()
    add(api, group, "ada", xp=3).ok()
    assert (
        describe(api, "xp", resets="week", timeZone="Europe/Berlin")["resetsAt"] == "2027-03-28T22:00:00.000Z"
    )
    assert values(api, group) == {"gold": 1, "xp": 5}

    travel(to=at("2027-03-28T22:00Z"))
    assert (values(api, group), values(api, group, "ada")) == ({"gold": 1}, {})
    assert api.every("/v1/rankings/xp") == api.every(f"/v1/groups/{group}/rankings/xp") == []
    assert add(api, group, xp=-1).error == (409, "counter_too_low")
    add(api, group, xp=2).ok()
    current, ended = listed = periods(api, "xp")
    assert (current["endedAt"], current["startedAt"]) == (None, ended["endedAt"])

    # Recording the end changes nothing that is read.
    for _ in range(2):
        assert periods(api, "xp") == listed
        assert (values(api, group), values(api, group, period=current["id"])) == (
            {"gold": 1, "xp": 2},
            {"xp": 2},
        )
        for period in ("previous", ended["id"]):
            assert (values(api, group, period=period), values(api, group, "ada", period)) == (
                {"xp": 5},
                {"xp": 3},
            )
            assert api.every(f"/v1/rankings/xp?period={period}")[0]["value"] == 5
            assert api.every(f"/v1/groups/{group}/rankings/xp?period={period}")[0]["value"] == 3
        announce_ended_periods()
    assert [(event["counter"], event["period"]) for event in feed(api, "counter.period.ended")] == [
        ("xp", ended)
    ]


@pytest.mark.parametrize("first", ["the worker", "a reset", "a description"])
def test_each_end_is_announced_once_after_an_outage(api, group, travel, first):
    travel(to=at("2027-01-30T10:00Z"))
    describe(api, "xp", resets="day", keepPeriods=2)
    add(api, group, xp=5).ok()
    assert not has_due_periods()
    travel(to=at("2027-02-03T10:00Z"))
    assert has_due_periods() and values(api, group, period="previous") == {}
    if first == "a reset":
        reset(api, "xp")
    elif first == "a description":
        describe(api, "xp", resets="month", keepPeriods=2)
    announce_ended_periods()
    announce_ended_periods()
    ends = [event["period"]["endedAt"][5:13] for event in feed(api, "counter.period.ended")]
    assert ends == ["01-31T00", "02-01T00", "02-02T00", "02-03T00", *["02-03T10"] * (first == "a reset")]
    assert len(periods(api, "xp")) == 3 and not has_due_periods()


def test_changing_or_deleting_a_description_keeps_the_present_values(api, group, travel):
    describe(api, "xp")
    add(api, group, xp=9).ok()
    ended = reset(api, "xp")
    add(api, group, xp=4).ok()
    for resets in ("day", "month", None, "day"):
        assert api.put("/v1/counters/xp", describe(api, "xp", resets=resets)).ok()["resets"] == resets
        assert values(api, group) == {"xp": 4}
    api.delete("/v1/counters/xp").ok()
    travel(days=40)
    assert add(api, group, xp=1).ok()["counters"] == {"xp": 5}
    assert api.every("/v1/counters") == []
    for method, part in (("GET", ""), ("DELETE", ""), ("POST", "/reset"), ("GET", "/periods")):
        assert api.request(method, f"/v1/counters/xp{part}").status == 404
    describe(api, "xp")
    assert values(api, group) == {"xp": 5}
    assert api.get(f"/v1/rankings/xp?period={ended['id']}").status == 404


def test_only_kept_periods_are_readable_and_the_others_are_purged(api, outsider, group):
    api.member(group, "ada")
    describe(api, "xp", keepPeriods=1)
    assert api.get("/v1/rankings/xp?period=previous").status == 404
    add(outsider, theirs := outsider.group(), xp=7).ok()
    add(api, group, gold=1).ok()
    ended = []
    for value in (1, 2, 3):
        add(api, group, xp=value).ok()
        add(api, group, "ada", xp=value).ok()
        ended.append(reset(api, "xp")["id"])
    describe(api, "xp", keepPeriods=5)
    describe(api, "gold")
    assert [api.get(f"/v1/rankings/xp?period={one}").status for one in ended] == [404, 404, 200]
    assert api.get(f"/v1/rankings/gold?period={ended[2]}").status == 404
    assert outsider.get(f"/v1/groups/{theirs}/counters?period={ended[2]}").status == 404
    assert purge_dropped_periods() == 4
    assert [model.objects.count() for model in (Counter, MemberCounter, Period)] == [3, 1, 1]
    assert (values(api, group, period="previous"), values(outsider, theirs)) == ({"xp": 3}, {"xp": 7})


def test_ended_periods_take_none_of_the_places(api, group):
    describe(api, "c0")
    add(api, group, **{f"c{number}": 1 for number in range(64)}).ok()
    reset(api, "c0")
    add(api, group, other=1).ok()
    assert add(api, group, c0=1).status == 400


def test_a_reset_touches_no_value(api):
    describe(api, "xp")
    empty = count_queries(lambda: reset(api, "xp"))
    for _ in range(3):
        add(api, api.group(), xp=1).ok()
    before = list(Counter.objects.values())
    assert count_queries(lambda: reset(api, "xp")) == empty
    assert list(Counter.objects.values()) == before


def test_a_period_never_ends_before_it_began(api, travel):
    describe(api, "xp")
    travel(to=clock.now().replace(year=2020))
    ended = reset(api, "xp")
    assert ended["endedAt"] == ended["startedAt"]


@pytest.mark.parametrize(
    "rules",
    [
        {"resets": "year"},
        {"timeZone": "../../etc/passwd"},
        {"timeZone": "Mars/Olympus"},
        {"visibleTo": "friends"},
        {"audited": 0},
        {"keepPeriods": -1},
        {"keepPeriods": 401},
        {"reset": "day"},
    ],
    ids=str,
)
def test_a_bad_description_names_its_field(api, rules):
    before = list(every_row())
    response = api.put("/v1/counters/xp", rules)
    assert (response.status, response.message.partition(":")[0]) == (400, *rules)
    assert list(every_row()) == before


def test_descriptions_have_defaults_and_limits(api, monkeypatch):
    monkeypatch.setattr(descriptions, "MAX_DESCRIPTIONS", 1)
    describe(api, "xp", audited=False)
    defaults = {"resets": None, "timeZone": "UTC", "visibleTo": "server", "audited": True, "keepPeriods": 12}
    assert (
        [describe(api, "xp")] == api.every("/v1/counters") == [{"name": "xp", "resetsAt": None, **defaults}]
    )
    assert api.put("/v1/counters/gold", {}).status == 400
    api.delete("/v1/counters/xp").ok()
    assert api.put(f"/v1/counters/{'x' * 65}", {}).status == 400
    describe(api, "gold")
