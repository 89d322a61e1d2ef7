from typing import Any

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done
from console.fields import GroupName
from console.forms import ActionForm
from console.paging import numbered_page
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


class TreeAction(InGroup, ActionView):
    tab, op = "subgroups", OperationAction.GROUP_PARENT_SET

    def move(self, child: Group, parent: Group | None) -> Done:
        parent_id = parent.id if parent else None
        self.note(child.name, groupId=child.id, parentGroupId=parent_id)
        set_parent(child, parent_id, actor=self.actor)
        return Done(
            f"{child.name} is now under {parent.name}." if parent else f"{child.name} has no parent now."
        )


class SetParent(TreeAction):
    label, icon, form_class = "Set parent", "account_tree", OtherGroupForm
    explanation = "Permission checks that ask for it fall back on the parent, and on its parents in turn."

    def perform(self, other: Group) -> Done:
        return self.move(self.group, other)


class AddSubgroup(TreeAction):
    label, icon, form_class = "Add sub-group", "add", OtherGroupForm
    explanation = "A group has one parent, so this takes it from any other."

    def perform(self, other: Group) -> Done:
        return self.move(other, self.group)


class Detach(TreeAction):
    label, icon, destructive = "Detach", "link_off", True
    explanation = "It stays as it is, but permissions are no longer inherited from above."

    @property
    def title(self) -> str:
        return f"Detach {self.group.name} from its parent?"

    def perform(self) -> Done:
        return self.move(self.group, None)
