"""What several of the counters' routes take."""

from typing import Any

from rest_framework import serializers

from counters.services.values import MAX_COUNTERS, MAX_NAME_LENGTH, MAX_VALUE, Amounts
from junjo.http import fields
from junjo.http.inputs import Body, Query


class ByCounter(fields.Named):
    def __init__(self, amount: serializers.Field, help_text: str) -> None:
        names = fields.Text(MAX_NAME_LENGTH)
        super().__init__(names, amount, max_length=MAX_COUNTERS, required=False, help_text=help_text)


class Memo(fields.Text):
    def __init__(self) -> None:
        told = "Why, for the audit log and the event."
        super().__init__(200, default=None, allow_null=True, blank_is_unset=True, help_text=told)


class AmountsBody(Body):
    strict = True

    add = ByCounter(
        fields.Integer(-MAX_VALUE, MAX_VALUE), "What to add to each counter. A negative amount spends."
    )
    set = ByCounter(fields.Integer(0, MAX_VALUE, allow_null=True), "New values. Null removes a counter.")
    max = ByCounter(fields.Integer(0, MAX_VALUE), "The most that each counter may be afterwards.")

    def validate(self, body: dict[str, Any]) -> dict[str, Any]:
        amounts = Amounts(*(body.pop(name, {}) for name in ("add", "set", "max")))
        if not (amounts.add or amounts.set or body.get("require")):
            raise serializers.ValidationError({"add": "must name a counter, unless set does"})
        return body | {"amounts": amounts}


class PeriodQuery(Query):
    period = fields.Text(default=None, blank_is_unset=True, help_text="`previous`, or a period's id.")
