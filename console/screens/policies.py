"""The rules for each kind of group."""

from typing import Any

from django import forms
from django.utils.functional import cached_property

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done
from console.fields import JsonField, LineField, Pick, Tick, pretty_json
from console.forms import ActionForm
from console.scopes import GameList, InGame
from games.models import Game
from groups.api.policies import KindBody, PolicyBody
from groups.models import KindPolicy
from groups.rules.policy import OwnerLeaves, Policy, Right, find_policy
from groups.services import policies
from junjo.errors import Invalid

WHEN_THE_OWNER_LEAVES = [
    (OwnerLeaves.SUCCEED.value, "The highest in rank succeeds them"),
    (OwnerLeaves.REFUSE.value, "They must hand over first"),
]


class Policies(GameList):
    section, model, adds = "policies", KindPolicy, "policy-create"


class PolicyForm(ActionForm):
    rules = PolicyBody
    owned = Tick("The creator owns the group")
    owner_leaves = Pick("When the owner leaves", WHEN_THE_OWNER_LEAVES)
    owner_inactive_after = LineField(
        "Replace an owner who is unseen for",
        placeholder="30d",
        required=False,
        help_text="The highest in rank of those seen in that time takes over. Empty for never.",
    )
    max_groups_per_player = forms.IntegerField(
        label="Groups a player can be in", required=False, help_text="Of this kind. Empty for any number."
    )
    max_members = forms.IntegerField(
        label="Member cap", required=False, help_text="For new groups that give none."
    )
    rejoin_cooldown = LineField(
        "Cooldown",
        placeholder="8h",
        required=False,
        help_text="How long a player who has left waits to enter one.",
    )
    unique_names = Tick("Names are unique")
    disband_when_empty = Tick("Delete a group when its last member goes")
    roles = JsonField(
        "Roles",
        empty=list,
        example='[{"name": "Leader", "priority": 100, "founder": true}]',
        rows=6,
        help_text="Made with each new group. JSON: name, priority, color, permissions, founder, default.",
    )
    rights = JsonField(
        "Rights",
        empty=dict,
        example='{"kick": "guild.kick"}',
        rows=2,
        help_text=f"Your own keys for any of {', '.join(Right)}. In JSON.",
    )


class NewPolicyForm(PolicyForm):
    kind = LineField("Kind", placeholder="guild")
    field_order = ["kind"]

    def prepare(self) -> None:
        self.view.suggest(self.fields["kind"], "kinds")


class PolicyAction(InGame, ActionView):
    section, op, target_type, submit = "policies", OperationAction.POLICY_SET, "kind", "Save"
    explanation = "Groups and members that already break a policy stay. Only later writes are held to it."

    def save(self, kind: str, rules: dict[str, Any]) -> Done:
        rules["owner_leaves"] = rules["owner_leaves"] or OwnerLeaves.SUCCEED
        policies.set_policy(self.game.id, kind, Policy(**rules), removing=["owner_inactive_after"])
        return Done(f"The policy for {kind} was saved.")


class CreatePolicy(PolicyAction):
    label, icon, form_class = "New policy", "add", NewPolicyForm

    def perform(self, kind: str, **rules: Any) -> Done:
        self.note(KindBody.check({"kind": kind})["kind"])
        if find_policy(self.game.id, kind):
            raise Invalid({"kind": "has a policy already; edit that one"})
        return self.save(kind, rules)


class OfPolicy(PolicyAction):
    @cached_property
    def policy(self) -> KindPolicy:
        return self.find(KindPolicy.objects.select_related("game"), "policy")

    @cached_property
    def game(self) -> Game:
        return self.policy.game

    def target_name(self) -> str:
        return self.policy.kind


class EditPolicy(OfPolicy):
    label, form_class = "Edit", PolicyForm

    @property
    def title(self) -> str:
        return f"The policy for {self.policy.kind}"

    def initial(self) -> dict[str, Any]:
        stored = vars(Policy.stored(self.policy.rules))
        rules = {name: stored[name] for name in PolicyForm.base_fields if name in stored}
        return rules | {name: pretty_json(rules[name]) if rules[name] else "" for name in ("roles", "rights")}

    def perform(self, **rules: Any) -> Done:
        return self.save(self.policy.kind, rules)


class DeletePolicy(OfPolicy):
    op, label, submit, destructive = OperationAction.POLICY_DELETE, "Delete", "Delete policy", True
    explanation = "Groups of the kind keep their owners and roles, but are no longer held to its rules."

    @property
    def title(self) -> str:
        return f"Delete the policy for {self.policy.kind}?"

    def perform(self) -> Done:
        policies.delete_policy(self.game.id, self.policy.kind)
        return Done(f"The policy for {self.policy.kind} was deleted.")
