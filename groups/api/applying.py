from contextlib import suppress
from typing import Any, TypedDict

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from games.jobs import JobWire, job_wire
from games.views import GameViewSet
from groups.services.applying import preview_policy, start_applying
from junjo.errors import Invalid
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.inputs import Body, query_values
from junjo.http.streaming import response_after
from junjo.jobs import Steps
from junjo.server.pools import OPERATORS, Pool


class ApplyBody(Body):
    strict = optional = True

    dry_run = fields.Flag(default=False, help_text="Count what would change, and change nothing.")


class PolicyChangesWire(TypedDict):
    rolesAdded: int
    rolesUpdated: int
    permissionsGranted: int
    permissionsRevoked: int
    defaultRolesChanged: int
    founderRolesChanged: int


class PolicyPreviewWire(TypedDict):
    groups: int
    changes: PolicyChangesWire
    skipped: int


class KindViewSet(GameViewSet):
    pool: Pool | None = OPERATORS

    def only_reads(self) -> bool:
        with suppress(Invalid):
            return ApplyBody.read(self.request)["dry_run"]
        return False

    @open_to(Callers.SERVER)
    @extend_schema(request=ApplyBody, responses={200: PolicyPreviewWire, 202: JobWire})
    def apply(self, request: Request, kind: str) -> HttpResponseBase:
        """Start a job that brings the kind's groups up to its policy's roles, or count what that would do."""
        if "dryRun" in query_values(request):
            raise Invalid({"dryRun": "belongs in the body"})
        if not self.read(ApplyBody)["dry_run"]:
            return Response(job_wire(start_applying(self.game_id, kind, actor=self.actor)), 202)
        preview, steps = preview_policy(self.game_id, kind)
        wire: dict[str, Any] = {}

        def counting() -> Steps:
            yield from steps
            changes = {name: preview.changes[name] for name in PolicyChangesWire.__annotations__}
            wire.update(groups=preview.groups, changes=changes, skipped=preview.skipped)

        return response_after(counting(), wire)
