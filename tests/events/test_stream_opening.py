"""What is decided before a stream opens: refusals, and where it starts."""

import pytest
from django.test import Client
from model_bakery import baker

from events.models import Event
from events.retention import prune_events
from events.streams.feed import sse_frame
from events.streams.groups import GROUP_EVENTS, Audience
from events.streams.pages import StreamPage
from games.viewer import Viewer
from groups.models import Group
from tests.support.streams import Frame


@pytest.fixture
def group(api):
    """One with no events yet, as the first release made them."""
    return baker.make(Group, game_id=api.game_id).id


def unsealed(frame_id):
    return frame_id.rpartition("-")[0] or frame_id


def opened(api, group, last_event_id="", query=""):
    headers = {"authorization": f"Bearer {api.token}", "last-event-id": last_event_id}
    return Client().get(f"/v1/events/{group}?{query}", headers=headers)


def start_of(api, group, *arguments, **options):
    """Where the stream starts, and whether it starts with a reset."""
    subscription = opened(api, group, *arguments, **options)
    *resets, opening = map(Frame.parse, subscription.opening.split(b"\n\n")[:-1])
    assert (opening.id, opening.data) == (subscription["x-junjo-stream-position"], None)
    return unsealed(opening.id), [frame.event for frame in resets] == ["stream.reset"]


def write(api, group, count):
    for _ in range(count):
        api.invitation(group)
    return list(Event.objects.filter(group_id=group).order_by("number").values_list("event_id", flat=True))


def replay(api, group, after, head):
    frames = []
    while after < head:
        page = StreamPage(GROUP_EVENTS, group, after, head)
        frames += page.encoded(Audience(Viewer.server(api.game_id)), after).split(b"\n\n")[:-1]
        after = page.through
    return [unsealed(Frame.parse(frame).id) for frame in frames]


@pytest.mark.parametrize("accept", ["text/event-stream", "text/html", "nonsense"])
def test_refusals_are_json_whatever_is_accepted(api, outsider, anonymous, group, accept):
    deleted = api.group()
    api.delete(f"/v1/groups/{deleted}").ok()

    def refusal(caller, group_id):
        return caller.get(f"/v1/events/{group_id}", headers={"accept": accept}).error

    assert refusal(anonymous, group) == (401, "invalid_api_key")
    assert refusal(outsider, group) == refusal(api, "missing") == refusal(api, deleted) == (404, "not_found")


def test_a_stream_starts_after_the_id_that_it_is_given_or_else_now(api, group):
    ids = write(api, group, 3)
    assert start_of(api, group) == start_of(api, group, ids[2]) == ("at-3", False)
    assert start_of(api, group, ids[0]) == start_of(api, group, query=f"lastEventId={ids[0]}")
    assert start_of(api, group, ids[0]) == ("at-1", False)
    assert start_of(api, group, "at-0") == ("at-0", False)


def test_the_header_wins_over_the_query(api, group):
    ids = write(api, group, 3)
    assert start_of(api, group, ids[1], query=f"lastEventId={ids[0]}") == ("at-2", False)


@pytest.mark.parametrize(
    "unknown", ["0" * 24, "at-3", "at--1", "at-" + "9" * 40, "at-%D9%A1", "1", "%00", "%FF", "x" * 5000]
)
def test_an_unknown_id_resets(api, group, unknown):
    write(api, group, 2)
    assert start_of(api, group, query=f"lastEventId={unknown}") == ("at-2", True)


def test_another_groups_id_is_unknown(api, group):
    write(api, group, 2)
    assert start_of(api, group, write(api, api.group(), 1)[0]) == ("at-2", True)


def test_another_groups_position_is_unknown(api, group):
    write(api, group, 2)
    own, theirs = (opened(api, one)["x-junjo-stream-position"] for one in (group, api.group()))
    assert (start_of(api, group, own), start_of(api, group, theirs)) == (("at-2", False), ("at-2", True))


def test_the_opening_frame_has_data_on_request(api, group):
    frame = Frame.parse(opened(api, group, query="ready=true").opening)
    assert (frame.event, frame.data["groupId"], frame.data["id"]) == ("stream.ready", group, frame.id)


def test_events_are_kept_for_the_retention_period(api, group, travel, settings):
    old = write(api, group, 2)
    travel(days=6, hours=23)
    assert prune_events() == 0
    *_, recent, _ = write(api, group, 2)
    travel(hours=2)
    settings.EVENT_RETENTION_DAYS = 8
    assert prune_events() == 0
    settings.EVENT_RETENTION_DAYS = 7
    assert prune_events() == 2

    assert start_of(api, group, old[1]) == start_of(api, group, "at-1") == ("at-4", True)
    assert start_of(api, group, "at-2") == ("at-2", False)
    assert start_of(api, group, recent) == ("at-3", False)


def test_events_pruned_during_a_replay_become_a_reset(api, group):
    ids = write(api, group, 7)
    Event.objects.filter(group_id=group, number__in=[1, 2, 5, 7]).delete()
    assert replay(api, group, after=0, head=7) == ["at-2", ids[2], ids[3], "at-5", ids[5], "at-7"]


def test_a_page_of_large_events_is_short(api, group):
    for letter in "abcdef":
        api.patch(f"/v1/groups/{group}", {"metadata": {"text": letter * 16_000}}).ok()
    first, second = StreamPage(GROUP_EVENTS, group, 0, 0), StreamPage(GROUP_EVENTS, group, 4, 4)
    assert (first.through, first.has_more, second.through, second.has_more) == (4, True, 6, False)


def test_the_sweep_asks_about_many_groups_at_once(api, group, django_assert_num_queries):
    read = api.group()
    write(api, group, 2)
    write(api, read, 2)
    positions = {f"quiet-{index}": 0 for index in range(500)} | {group: 1, read: 3}
    with django_assert_num_queries(2):
        assert GROUP_EVENTS.moved_past(positions) == [group]


def test_no_text_can_break_a_frames_lines():
    data = {"name": "a\n\nevent: forged\r\x0b\x1c\x85\u2028\u2029é"}
    frame = sse_frame("group.updated", data, "1")
    assert len(frame.decode().splitlines()) == 4
    assert Frame.parse(frame).data == data
