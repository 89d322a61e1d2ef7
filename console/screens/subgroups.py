from collections.abc import Iterator
from typing import Any

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done, Outcome, Unchanged
from console.fields import GroupName
from console.forms import ActionForm
from console.paging import numbered_page
from console.questions import Question
from console.scopes import InGroup
from console.screens.tabs import GroupTab
from groups.models import Group
from groups.queries.browsing import sort_groups
from groups.services.hierarchy import set_parent


class SubgroupsTab(GroupTab):
    tab, template = "subgroups", "group/subgroups"

    def context(self) -> dict[str, Any]:
        return {"page": numbered_page(self.request, sort_groups(self.group.children.live()))}


class OtherGroupForm(ActionForm):
    other = GroupName("Group")

    def prepare(self) -> None:
        self.view.offer_groups(self.fields["other"])


def _no_parent(group: Group) -> str:
    return f"{group.name} has no parent."


class TreeAction(InGroup, ActionView):
    tab, op = "subgroups", OperationAction.GROUP_PARENT_SET

    def move(self, child: Group, parent: Group | None) -> Outcome:
        parent_id = parent.id if parent else None
        self.note(child.name, groupId=child.id, parentGroupId=parent_id)
        if child.parent_id == parent_id:
            return Unchanged(f"{child.name} is already under {parent.name}." if parent else _no_parent(child))
        set_parent(child, parent_id, actor=self.actor)
        return Done(
            f"{child.name} is now under {parent.name}." if parent else f"{child.name} has no parent now."
        )


class SetParent(TreeAction):
    label, icon, form_class = "Set parent", "account_tree", OtherGroupForm
    explanation = "Permission checks that ask for it fall back on the parent, and on its parents in turn."

    def consequences(self) -> Iterator[str]:
        if self.group.parent:
            yield f"Its parent is {self.group.parent.name}, which this replaces."

    def perform(self, other: Group) -> Outcome:
        return self.move(self.group, other)


class AddSubgroup(TreeAction):
    label, icon, form_class = "Add sub-group", "add", OtherGroupForm
    explanation = "A group has one parent, so this takes it from any other."

    def questions(self, other: Group) -> Iterator[Question]:
        if other.parent and other.parent != self.group:
            yield Question(f"{other.name} is under {other.parent.name}, and would be taken from there.")

    def perform(self, other: Group) -> Outcome:
        return self.move(other, self.group)


class Detach(TreeAction):
    label, icon, destructive = "Detach", "link_off", True

    @property
    def title(self) -> str:
        return f"Detach {self.group.name} from its parent?"

    def consequences(self) -> Iterator[str]:
        group, parent = self.group, self.group.parent
        yield (
            f"{group.name} will no longer inherit permissions from {parent.name}."
            if parent
            else _no_parent(group)
        )

    def perform(self) -> Outcome:
        return self.move(self.group, None)
