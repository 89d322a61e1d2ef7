"""Opening a kind of group to players' tokens, and closing it again."""

from collections.abc import Iterator
from typing import Any

from console.actions import Done
from console.fields import LineField, Tick
from console.forms import ActionForm
from console.near_matches import doubtful_kind
from console.phrases import counted
from console.questions import Question
from console.screens.policies import OfPolicy, PolicyAction
from groups.api.policies import KindBody
from groups.rules.policy import Policy, find_policy
from groups.services.policies import set_client_access

_WHAT_OPENING_SHOWS = (
    "Any signed-in player can then read its groups that are not secret, their metadata included, "
    "and act in them as the rules allow."
)


class ClientAccessForm(ActionForm):
    create = Tick("Players may found groups of this kind")


class ClientAccessChangesForm(ClientAccessForm):
    changes_only = True


class OpenKindForm(ClientAccessForm):
    rules = KindBody
    kind = LineField("Kind", placeholder="guild")
    field_order = ["kind"]

    def prepare(self) -> None:
        self.view.suggest(self.fields["kind"], "kinds")


class OpenKind(PolicyAction):
    section, form_class, explanation = "providers", OpenKindForm, _WHAT_OPENING_SHOWS
    label, icon, title, submit = "Open a kind", "add", "Open a kind to game clients", "Open"

    def questions(self, kind: str, create: bool) -> Iterator[Question]:
        yield from doubtful_kind(self.game, kind)
        policy = find_policy(self.game.id, kind)
        if policy and policy.clients and policy.clients["create"] != create:
            may = "may not" if create else "may"
            yield Question(
                f"{kind} is already open, and players {may} found its groups. This would change that."
            )

    def perform(self, kind: str, create: bool) -> Done:
        self.note(kind, clients={"create": create})
        set_client_access(self.game.id, kind, {"create": create})
        return Done(f"Groups of the kind {kind} are open to game clients.")


class EditClientAccess(OfPolicy):
    section, label, form_class = "providers", "Edit", ClientAccessChangesForm
    explanation = _WHAT_OPENING_SHOWS

    @property
    def title(self) -> str:
        return f"Game clients and {self.policy.kind}"

    def initial(self) -> dict[str, Any]:
        return dict(Policy.stored(self.policy.rules).clients or {})

    def perform(self, create: bool) -> Done:
        self.note(clients={"create": create})
        set_client_access(self.game.id, self.policy.kind, {"create": create})
        return Done(f"Players {'may' if create else 'may not'} found groups of the kind {self.policy.kind}.")


class CloseKind(OfPolicy):
    section, label, submit, destructive = "providers", "Close", "Close to clients", True
    explanation = "Nothing is deleted."

    @property
    def title(self) -> str:
        return f"Close {self.policy.kind} to game clients?"

    def consequences(self) -> Iterator[str]:
        groups = counted(self.game.groups.live().filter(kind=self.policy.kind).count(), "group")
        yield f"Its {groups} will no longer exist for players' tokens, even members'."

    def perform(self) -> Done:
        self.note(clients=None)
        set_client_access(self.game.id, self.policy.kind, None)
        return Done(f"Groups of the kind {self.policy.kind} are closed to game clients.")
