"""Bringing existing groups up to their policy's roles: what would change, and then the job's progress."""

import time
from typing import Any

from django import forms
from django.utils.functional import cached_property

from audit.operations.actions import OperationAction
from console.actions import Done
from console.forms import ActionForm
from console.navigation import NavLink
from console.scopes import InGame
from console.screens.policies import OfPolicy
from console.views import PageView, url
from games.models import Game
from groups.models import KindPolicy
from groups.services import applying
from junjo import clock
from junjo.errors import BadRequest
from junjo.models import Job

# Then the page shows what it has counted so far.
PREVIEW_SECONDS = 3

# What is counted, and what happens to it.
CHANGE_LABELS = {
    "rolesAdded": ("role", "added"),
    "rolesUpdated": ("role", "given a new name, priority or colour"),
    "permissionsGranted": ("permission", "granted"),
    "permissionsRevoked": ("permission", "revoked"),
    "defaultRolesChanged": ("group", "whose newcomers get another role"),
    "founderRolesChanged": ("group", "whose owner's role changes"),
}


class ApplyForm(ActionForm):
    # The version of the policy whose changes were shown.
    shown = forms.CharField(required=False, widget=forms.HiddenInput)


class ApplyPolicy(OfPolicy):
    op, template, form_class = OperationAction.POLICY_APPLY, "policy_apply", ApplyForm
    label, submit = "Apply", "Apply to existing groups"

    @property
    def title(self) -> str:
        return f"Apply the policy for {self.policy.kind} to existing groups?"

    @property
    def version(self) -> str:
        return clock.iso(self.policy.updated_at)

    @cached_property
    def running(self) -> Job | None:
        return applying.running_application(self.game.id, self.policy.kind)

    @cached_property
    def preview(self) -> dict[str, Any]:
        counted, steps = applying.preview_policy(self.game.id, self.policy.kind)
        deadline = time.monotonic() + PREVIEW_SECONDS
        is_partial = any(time.monotonic() > deadline for _ in steps)
        changes = [
            (count, *label) for name, label in CHANGE_LABELS.items() if (count := counted.changes[name])
        ]
        return vars(counted) | {"is_partial": is_partial, "changes": changes}

    def perform(self, shown: str) -> Done:
        if shown not in ("", self.version):
            raise BadRequest("the policy has changed since this page was opened; check the new counts")
        job = applying.start_applying(self.game.id, self.policy.kind, actor=self.actor)
        self.note(jobId=job.id)
        return Done(f"The policy for {self.policy.kind} is being applied.", url("policy-job", job.id))


class PolicyJob(InGame, PageView):
    section, template = "policies", "policy_job"

    @cached_property
    def job(self) -> Job:
        of_live_games = Job.objects.filter(game_id__in=Game.objects.values("id"))
        return self.find(of_live_games.filter(kind=applying.apply_policy.name), "job")

    @cached_property
    def game(self) -> Game:
        return Game.objects.get(id=self.job.game_id)

    @property
    def title(self) -> str:
        return f"Applying the policy for {applying.kind_applied_by(self.job)}"

    def trail(self) -> list[NavLink]:
        return [*super().trail(), NavLink("Policies", self.back())]

    def context(self) -> dict[str, Any]:
        policies = KindPolicy.objects.filter(game=self.game, kind=applying.kind_applied_by(self.job))
        return {"job": self.job, "policy": policies.first()}
