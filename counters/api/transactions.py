import re
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from counters.api.fields import AmountsBody, Memo
from counters.services.transactions import MAX_STEPS, Step, run_transaction
from counters.wire import TransactionWire
from groups.api.base import GroupsViewSet
from groups.api.fields import ActorBody, PermissionField
from junjo.errors import Invalid
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.inputs import Body

_IN_A_STEP = re.compile(r"steps\[(\d+)\]")


class StepBody(AmountsBody):
    group_id = fields.Text()
    user_id = fields.UserId(None, required=False, help_text="Makes the step this member's.")
    require = PermissionField(required=False, help_text="A permission that the member must hold.")

    def validate(self, body: dict[str, Any]) -> Any:
        if "require" in body and "user_id" not in body:
            raise serializers.ValidationError({"userId": "is required with require"})
        return Step(**super().validate(body))


class TransactionBody(ActorBody):
    strict = True

    steps = fields.Many(StepBody(), max_length=MAX_STEPS)
    memo = Memo()


class TransactionViewSet(GroupsViewSet):
    brief_actions: tuple[str, ...] = ("create",)

    @open_to(Callers.SERVER)
    @extend_schema(request=TransactionBody, responses=TransactionWire)
    def create(self, request: Request) -> Response:
        """Check permissions and change counters in any of the game's groups: every step, or none."""
        results = run_transaction(self.game_id, **self.read(TransactionBody), actor=self.actor)
        return Response(TransactionWire(results=[{"counters": counters} for counters in results]))

    def read(self, declared: type[Body]) -> dict[str, Any]:
        try:
            return super().read(declared)
        except Invalid as error:
            if step := _IN_A_STEP.match(str(error)):
                error.extra = {"step": int(step[1])}
            raise
