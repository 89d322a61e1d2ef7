from collections import Counter
from collections.abc import Sequence

from tests.faults.traffic import Call
from tests.support.client import Answer

# A request may wait 5 s in the queue and 5 s for the database; the rest is slack for a busy machine.
PROMPT_SECONDS = 13


def expect(condition: object, problem: str) -> None:
    if not condition:
        raise AssertionError(problem)


def expect_served(calls: Sequence[Call]) -> None:
    statuses = Counter(call.status for call in calls)
    expect(calls and set(statuses) <= {200, 201}, f"good requests were not served: {dict(statuses)}")
    _expect_prompt(calls)


def expect_served_or_deferred(calls: Sequence[Call]) -> None:
    for call in calls:
        if call.status not in (200, 201):
            expect_deferred(call.answer)
    _expect_prompt(calls)


def expect_deferred(answer: Answer | None) -> None:
    expect(
        answer and answer.error == (503, "unavailable") and answer.headers.get("retry-after", "").isdigit(),
        f"expected a 503 with Retry-After in the error envelope, not {answer or 'a broken connection'}",
    )


def _expect_prompt(calls: Sequence[Call]) -> None:
    slowest = max(call.seconds for call in calls)
    expect(slowest < PROMPT_SECONDS, f"an answer took {slowest:.1f} s")
