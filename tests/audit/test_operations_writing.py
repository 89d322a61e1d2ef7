from datetime import UTC, datetime
from uuid import UUID

import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit.models import Operation
from audit.operations.actions import REPORTABLE, OperationAction
from audit.operations.recording import recorded
from games.actors import ADMIN_API, Actor
from games.games import create_game
from games.models import Game
from junjo.errors import NotFound
from tests.audit.operations_support import LOGS, blamed, entry, logs, names, refusal, report
from tests.support.environment import ADMIN_TOKEN
from tests.support.games import read_only
from tests.support.races import race


def test_the_server_sets_what_a_reporter_must_not(api, travel):
    travel(to=datetime(2027, 3, 1, tzinfo=UTC))
    sent = entry(
        status="failure", errorMessage="port in use", details={"port": 7777, "world": {"seed": None}}
    )
    answer = api.post(LOGS, sent | {"id": "mine", "timestamp": "2001-01-01T00:00:00Z", "reportedBy": None})
    assert answer.status == 201
    assert answer.body == sent | {
        "id": str(UUID(answer.body["id"])),
        "timestamp": "2027-03-01T00:00:00.000Z",
        "gameId": api.game_id,
        "reportedBy": f"api:{api.token.partition('.')[0]}",
    }
    assert logs(api) == [answer.body]


def test_details_and_message_are_optional(api):
    stored = api.post(LOGS, [entry(action=action) for action in REPORTABLE]).ok()
    assert [(one["details"], one["errorMessage"]) for one in stored] == [(None, None)] * 12


def test_a_claimed_actor_is_told_from_a_real_one(api, admin):
    report(api, actor="api:admin", targetName="claimed")
    with recorded(ADMIN_API, OperationAction.PLAYER_KICK, "player", "real"):
        pass
    assert names(admin, "actor=api:admin&reported=true") == ["claimed"]
    assert names(admin, "actor=api:admin&reported=false") == ["real"]


def test_a_batch_is_stored_whole_or_not_at_all(api):
    hundred = [entry(targetName=str(number)) for number in range(100)]
    assert blamed(api.post(LOGS, [*hundred[:99], entry(status="maybe")])) == "[99].status"
    assert blamed(api.post(LOGS, [entry(), None])) == "[1]"
    for body in ([], [*hundred, entry()], "text", None):
        assert blamed(api.post(LOGS, body)) == "body"
    assert blamed(api.post(LOGS, raw=b"{")) == "body"
    assert logs(api) == []
    assert api.post(LOGS, hundred).ok()[::-1] == logs(api, "limit=100")


@pytest.mark.parametrize(
    ("name", "values"),
    {
        "action": ["audit.purge", "apikey.revoke", "server.nap", 3, None],
        "actor": ["admin", "web:", "root:me", "web:a\nb", "web:" + "x" * 252],
        "targetType": ["", "x" * 65],
        "targetName": ["", "x" * 256, "\0", "\ud800", 5],
        "details": [[1], "text", {"x": "x" * 16_384}],
        "errorMessage": ["x" * 2001, {}],
        "gameId": ["unknown", 1],
    }.items(),
)
def test_a_bad_field_is_named(api, admin, name, values):
    for value in values:
        assert blamed(api.post(LOGS, entry(**{name: value}))) == name
        assert blamed(admin.post(LOGS, entry(**{name: value}))) == name
    assert logs(admin) == []


def test_text_at_the_limits_is_kept_whole(api):
    sent = entry(targetName="🦦" * 127 + "x", errorMessage="é" * 2000, details={"x": "x" * 16_376})
    assert sent.items() <= api.post(LOGS, sent).ok().items()


def test_only_an_operator_chooses_the_game(api, outsider, admin):
    assert blamed(api.post(LOGS, entry(gameId=outsider.game_id))) == "gameId"
    assert report(admin, gameId=api.game_id)["reportedBy"] == "api:admin"
    assert (len(logs(api)), len(logs(outsider))) == (1, 0)


def test_a_read_only_key_reads_but_cannot_report(api):
    reader, stored = read_only(api), report(api)
    assert refusal(reader.post(LOGS, entry())) == (403, "FORBIDDEN")
    assert logs(reader) == [stored]


def test_a_retried_report_is_stored_once(api):
    headers = {"idempotency-key": "boot-1"}
    stored = api.post(LOGS, [entry()], headers=headers).ok()
    assert api.post(LOGS, [entry()], headers=headers).ok() == stored == logs(api)
    assert refusal(api.post(LOGS, entry(), headers=headers)) == (409, "CONFLICT")


def test_no_secret_is_stored(api):
    prefix, _, secret = api.token.partition(".")
    stored = report(
        api,
        actor=f"api:{api.token}",
        targetName=ADMIN_TOKEN,
        errorMessage=f"401 with Bearer {api.token}",
        details={"env": [{"rconPassword": "hunter2", api.token: ADMIN_TOKEN}], "tokens": "3", "secret": True},
    )
    row = str(Operation.objects.values().get())
    assert not [text for text in (secret, ADMIN_TOKEN, "hunter2") if text in row]
    assert stored["errorMessage"] == f"401 with Bearer {prefix}.[redacted]"
    assert (stored["details"]["tokens"], stored["details"]["secret"]) == ("3", True)


@pytest.mark.parametrize(
    ("error", "message"), [(NotFound("no such game"), "no such game"), (KeyError("private"), "KeyError")]
)
def test_a_failure_is_recorded_and_its_action_undone(admin, error, message):
    with pytest.raises(type(error)), recorded(ADMIN_API, OperationAction.GAME_CREATE, "game", "Undone"):
        create_game(name="Undone")
        raise error
    [found] = logs(admin)
    assert (found["status"], found["errorMessage"], found["reportedBy"]) == ("failure", message, None)
    assert not Game.objects.exists()


awkward_text = st.text(st.sampled_from("a\0\ud800\udfff🦦\n")) | st.sampled_from(
    ["🦦" * 20_000, "x" * 20_000]
)
awkward_values = st.recursive(
    awkward_text | st.floats() | st.integers(-(2**70), 2**70) | st.binary() | st.dates() | st.none(),
    lambda inner: st.lists(inner) | st.dictionaries(awkward_text | st.integers(), inner),
    max_leaves=5,
)


@given(text=awkward_text, value=awkward_values)
def test_anything_can_be_recorded(db, text, value):
    recording = recorded(
        Actor.console(text), OperationAction.GAME_UPDATE, text, text, game_id=text, value=value, small=1
    )
    with pytest.raises(NotFound), recording as written:
        raise NotFound(text)
    stored = Operation.objects.get(id=written.id)
    assert stored.details["small"] == 1
    assert max(len(stored.actor), len(stored.target_name)) <= 255
    assert len(stored.error_message) <= 2000


def test_huge_details_keep_what_fits(admin):
    with recorded(ADMIN_API, OperationAction.GROUP_UPDATE, "group", "a\0b", huge="x" * 20_000, name="Otters"):
        pass
    [found] = logs(admin)
    assert (found["targetName"], found["details"]) == ("a\ufffdb", {"name": "Otters", "truncated": True})


def test_racing_reports_are_numbered_without_gaps(transactional_db, api):
    race(lambda _: api.post(LOGS, [entry()] * 3).ok(), range(6))
    assert sorted(Operation.objects.values_list("number", flat=True)) == list(range(1, 19))
