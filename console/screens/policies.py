"""The rules for each kind of group."""

import re
from collections.abc import Iterator
from typing import Any

import orjson
from django import forms
from django.utils.functional import cached_property

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done
from console.fields import LineField, Pick, Tick
from console.forms import ActionForm
from console.near_matches import doubtful_kind
from console.policy_fields import RIGHT_LABELS, EditedList, NamedRules, Ranks
from console.policy_presets import PRESETS, Preset
from console.questions import Question
from console.scopes import GameList, InGame
from console.views import url
from games.models import Game
from groups.api.policies import KindBody, PolicyBody
from groups.models import KindPolicy
from groups.rules.policy import OwnerLeaves, Policy, find_policy, get_policy_row
from groups.services import policies
from junjo.errors import Invalid, JunjoError

WHEN_THE_OWNER_LEAVES = [
    (OwnerLeaves.SUCCEED.value, "The highest in rank succeeds them"),
    (OwnerLeaves.REFUSE.value, "They must hand over first"),
]
CLIENT_ACCESS: dict[str | None, Any] = {None: None, "open": {"create": False}, "create": {"create": True}}
CLIENT_ACCESS_CHOICES = [
    ("", "Cannot see these groups"),
    ("open", "Can see and join them"),
    ("create", "Can also found them"),
]
# Where the API's rules name a part of a row, and how the editor labels that.
_IN_A_ROW = re.compile(r"(roles)\[(\d+)\]\.(\w+).*|(channels|properties)\.(.+)\.(\w+).*")
_PART_LABELS = {"default": "for newcomers", "founder": "for the founder", "maxLength": "longest"}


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
        label="Default member cap",
        required=False,
        help_text="Only a default for new groups. Existing ones keep theirs, and your server can set any.",
    )
    rejoin_cooldown = LineField(
        "Cooldown",
        placeholder="8h",
        required=False,
        help_text="How long a player who has left waits to enter one.",
    )
    unique_names = Tick("Names are unique")
    disband_when_empty = Tick("Delete a group once it is empty")
    access = Pick(
        "Game clients",
        CLIENT_ACCESS_CHOICES,
        help_text="If they can, every player reads all groups but the secret ones, with their metadata.",
    )
    roles = Ranks("Ranks")
    rights = EditedList("Keys for Junjo's rights", empty=dict)
    channels = NamedRules("Chat channels")
    properties = NamedRules("Properties")

    @classmethod
    def values_of(cls, policy: Policy) -> dict[str, Any]:
        access = next(choice for choice, clients in CLIENT_ACCESS.items() if clients == policy.clients)
        rules = vars(policy) | {"roles": policy.templates, "access": access}
        return {
            name: field.as_text(rules[name]) if isinstance(field, EditedList) else rules[name]
            for name, field in cls.base_fields.items()
            if name in rules
        }

    def add_refusal(self, refusal: JunjoError) -> None:
        """A problem in a row is told by the row's name."""
        if not isinstance(refusal, Invalid):
            super().add_refusal(refusal)
            return
        ranks = self.cleaned_data.get("roles", [])
        for path, problem in refusal.problems.items():
            if found := _IN_A_ROW.fullmatch(path):
                field, row, part = filter(None, found.groups())
                name = ranks[int(row)]["name"] if field == "roles" else row
                self.add_error(field, f"{name} ({_PART_LABELS.get(part, part)}): {problem}.")
            else:
                super().add_refusal(Invalid({path: problem}))


class PolicyChangesForm(PolicyForm):
    changes_only = True


class NewPolicyForm(PolicyForm):
    kind = LineField("Kind", placeholder="guild")
    field_order = ["kind"]

    def prepare(self) -> None:
        self.view.suggest(self.fields["kind"], "kinds")


class PolicyAction(InGame, ActionView):
    section, op, target_type, submit = "policies", OperationAction.POLICY_SET, "kind", "Save"
    explanation = "Groups and members that already break a policy stay. Only later writes are held to it."


class PolicyEditor(PolicyAction):
    template = "policy/editor"
    right_labels = orjson.dumps({str(right): label for right, label in RIGHT_LABELS.items()}).decode()

    def save(self, kind: str, changes: dict[str, Any]) -> Done:
        """It leads on to applying the policy, if there are groups that its ranks have not reached."""
        if "access" in changes:
            changes["clients"] = CLIENT_ACCESS[changes.pop("access")]
        if "owner_leaves" in changes:
            changes["owner_leaves"] = changes["owner_leaves"] or OwnerLeaves.SUCCEED
        self.note(changed=list(changes))
        policies.change_policy(self.game.id, kind, **changes)
        told = f"The policy for {kind} was saved."
        if not (changes.get("roles") and self.game.groups.live().filter(kind=kind).exists()):
            return Done(told)
        told += " Existing groups keep their roles until you apply it."
        return Done(told, url("policy-apply", get_policy_row(self.game.id, kind).id))


class CreatePolicy(PolicyEditor):
    label, icon, form_class = "New policy", "add", NewPolicyForm

    @property
    def presets(self) -> list[tuple[Preset, str]]:
        """Each with the values that it gives the form's inputs."""
        return [
            (preset, orjson.dumps({"kind": preset.kind, **PolicyForm.values_of(preset.policy)}).decode())
            for preset in PRESETS
        ]

    def questions(self, kind: str, **_: Any) -> Iterator[Question]:
        return doubtful_kind(self.game, kind)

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


class EditPolicy(OfPolicy, PolicyEditor):
    label, form_class = "Edit", PolicyChangesForm

    @property
    def title(self) -> str:
        return f"The policy for {self.policy.kind}"

    def initial(self) -> dict[str, Any]:
        return PolicyForm.values_of(Policy.stored(self.policy.rules))

    def questions(self, **changes: Any) -> Iterator[Question]:
        policy = Policy.stored(self.policy.rules)
        yield from map(Question, _what_is_hidden(policy, changes))
        for name, rule in (changes.get("channels") or {}).items():
            if (policy.channels or {}).get(name, {}).get("read") and not rule.get("read"):
                yield Question(
                    f"Every member could then read {name}, with all that has been said in it so far."
                )

    def perform(self, **changes: Any) -> Done:
        return self.save(self.policy.kind, changes)


def _what_is_hidden(policy: Policy, changes: dict[str, Any]) -> Iterator[str]:
    for part, contents in (("channels", "messages"), ("properties", "values")):
        before = getattr(policy, part) or {}
        if dropped := [name for name in before if name not in (changes.get(part, before) or {})]:
            yield f"Every group's {contents} under {', '.join(dropped)} will be hidden, but not deleted."
    if policy.clients and changes.get("access", True) is None:
        yield "Its groups will no longer exist for game clients, even their members'."


class DeletePolicy(OfPolicy):
    op, label, submit, destructive = OperationAction.POLICY_DELETE, "Delete", "Delete policy", True
    explanation = "Groups of the kind keep their owners and roles, but are no longer held to its rules."

    @property
    def title(self) -> str:
        return f"Delete the policy for {self.policy.kind}?"

    def consequences(self) -> Iterator[str]:
        policy = Policy.stored(self.policy.rules)
        ranks = ", ".join(role["name"] for role in policy.roles)
        yield f"New groups will no longer get the ranks {ranks}." if ranks else "Its rules will be lost."
        yield from _what_is_hidden(policy, dict.fromkeys(["channels", "properties", "access"]))

    def perform(self) -> Done:
        policies.delete_policy(self.game.id, self.policy.kind)
        return Done(f"The policy for {self.policy.kind} was deleted.")
