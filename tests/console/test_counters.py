"""Counters, their descriptions and their periods, as the console shows and changes them."""

from console.views import url
from counters.services.upkeep import purge_dropped_periods
from groups.models import Counter
from tests.console.opened import OpenedForm
from tests.console.support import COUNTER_FORM, words
from tests.counters.support import add, describe, feed, periods, reset, values


def opened(world, visitor, route):
    return OpenedForm(visitor, world.url(route))


def test_a_counter_is_corrected_and_ranked(world, owner):
    assert "cannot go below 0" in words(owner.send("counter-correct", world.group, name="gold", amount=-6))
    owner.send("counter-correct", world.child, name="gold", amount=1200, memo="Refund")
    assert "gold 1,200" in owner.read("counters", world.child)
    assert world.api.audit(world.child)[-1]["payload"]["memo"] == "Refund"
    rows = owner.get(world.url("rankings")).context["rows"]
    assert [(place.rank, place.value, group.name) for place, group in rows] == [
        (1, 1200, "Pups"),
        (2, 5, "Otters"),
    ]


def test_a_name_is_trimmed_and_a_near_match_asks(world, owner):
    opened(world, owner, "counter-correct").send(name=" gold ", amount=1)
    for typed in ("Gold", "glod"):
        asked = opened(world, owner, "counter-correct").send_and_reopen(name=typed, amount=1)
        assert [question.offers for question in asked.response.context["questions"]] == [["gold"]]
    assert values(world.api, world.group) == {"gold": 6}
    asked.send()
    opened(world, owner, "counter-correct").send(name="timber", amount=1)
    assert values(world.api, world.group) == {"glod": 1, "gold": 6, "timber": 1}
    assert "Did you meanwins" in words(opened(world, owner, "counter-describe").send(name="Wins"))


def test_a_twin_that_the_game_made_is_told_apart_and_removed(world, owner):
    add(world.api, world.group, **{"gold ": 2}).ok()
    assert "gold 5" in (page := owner.read("counters", world.group)) and "“gold ” 2" in page
    OpenedForm(owner, f"{world.url('counter-remove')}?name=gold+").send()
    assert values(world.api, world.group) == {"gold": 5}


def test_a_counter_is_removed_from_everyone(world, owner):
    api = world.api
    for holder in ((world.group,), (world.child,), (world.group, "ada")):
        add(api, *holder, glod=1).ok()
    form = opened(world, owner, "counter-remove-everywhere")
    assert "not its name" in words(form.send(name="glod", confirmation="gold"))
    asked = form.send_and_reopen(name="glod", confirmation="glod")
    assert "2 groups and 1 member have glod now" in words(asked.response)
    asked.send()
    assert (values(api, world.group), values(api, world.group, "ada")) == ({"gold": 5}, {"wins": 3})
    assert [one["name"] for one in owner.get(world.url("game-counters")).context["counters"]] == [
        "gold",
        "wins",
    ]
    assert purge_dropped_periods() == 3 and Counter.objects.count() == 1
    assert add(api, world.child, glod=4).ok()["counters"] == {"glod": 4}


def test_a_form_sent_twice_ends_one_season(world, owner):
    form, before = opened(world, owner, "counter-reset"), len(feed(world.api, "counter.period.ended"))
    assert "0 groups and 1 member start again" in words(form.response)
    form.send()
    assert "already ended" in words(form.send())
    assert len(feed(world.api, "counter.period.ended")) == before + 1


def test_ended_periods_are_ranked(world, owner):
    api = world.api
    add(api, world.group, wins=7).ok()
    ended = reset(api, "wins")["id"]
    add(api, world.group, wins=1).ok()

    def ranked(route, of, **query):
        context = owner.get(url(route, of), query).context
        return [place.value for place in context.get("ranked") or dict(context.get("rows") or {})]

    assert ranked("rankings", world.game, counter="wins") == [1]
    assert ranked("rankings", world.game, counter="gold", kind="Guild") == [5]
    assert ranked("rankings", world.game, counter="wins", period=ended) == [7]
    assert ranked("rankings", world.game, counter="gold", period=ended) == [5]
    assert ranked("rankings", world.game, counter="wins", period=f"{ended}0") == []
    assert ranked("counters", world.group, counter="wins") == []
    assert ranked("counters", world.group, counter="wins", period=ended) == [3]
    assert "wins 1 7" in owner.read("counters", world.group)
    assert "wins — 3" in owner.read("member", world.member)
    assert ended in owner.get(world.url("counter")).text


def test_an_edit_keeps_other_fields_and_asks_before_it_drops_periods(world, owner):
    form = opened(world, owner, "counter-edit")
    describe(world.api, "wins", visibleTo="everyone")
    asked = form.send_and_reopen(keep_periods=0)
    assert "values of 1 ended period" in words(asked.response) and len(periods(world.api, "wins")) == 2
    asked.send()
    saved = world.api.get("/v1/counters/wins").ok()
    assert (saved["visibleTo"], saved["keepPeriods"]) == ("everyone", 0)
    again = owner.send("counter-describe", world.game, name="wins", **COUNTER_FORM)
    assert "Already has a description" in words(again)
