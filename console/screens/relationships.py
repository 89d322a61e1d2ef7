from typing import Any

from django.db.models import OuterRef, Subquery
from django.utils.functional import cached_property

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done
from console.fields import GroupName, LineField, Pick, Tick
from console.forms import ActionForm, FilterForm
from console.paging import numbered_page
from console.scopes import InGroup
from console.screens.tabs import GroupTab
from groups.api.relationships import RelationshipBody
from groups.models import Group, Relationship
from groups.services import relationships


class DirectionFilter(FilterForm):
    direction = Pick("Show", [("out", "Set by this group"), ("in", "Set by other groups")], initial="out")


class RelationshipsTab(GroupTab):
    tab, template, filter_form = "relationships", "group/relationships", DirectionFilter

    def context(self) -> dict[str, Any]:
        incoming = self.filters.chosen.get("direction") == "in"
        rows = self.group.incoming_relationships if incoming else self.group.relationships
        returned = Relationship.objects.filter(group=OuterRef("other"), other=OuterRef("group"))
        both_ways = rows.select_related("group", "other").annotate(returned=Subquery(returned.values("type")))
        return {
            "page": numbered_page(self.request, both_ways.order_by("-since", "-id")),
            "incoming": incoming,
        }


class RelationshipForm(ActionForm):
    rules = RelationshipBody
    other = GroupName("Other group")
    type = LineField("Type", placeholder="ally, rival, at-war…")
    mutual = Tick("Mutual", help_text="Also set the other group's stance towards this one.")

    def prepare(self) -> None:
        self.view.offer_groups(self.fields["other"])


class SetRelationship(InGroup, ActionView):
    tab, op, form_class = "relationships", OperationAction.RELATIONSHIP_SET, RelationshipForm
    label, icon, submit = "Set relationship", "add", "Save"

    def perform(self, other: Group, type: str, mutual: bool) -> Done:
        self.note(otherGroupId=other.id, type=type, mutual=mutual)
        relationships.set_relationship(self.group, other, type=type, mutual=mutual, actor=self.actor)
        return Done(f"{other.name} is marked as {type}.")


class OfRelationship(InGroup):
    tab = "relationships"

    @cached_property
    def relationship(self) -> Relationship:
        return self.find(Relationship.objects.select_related("group__game", "other"), "relationship")

    @cached_property
    def group(self) -> Group:
        return self.relationship.group


class RelationshipChangesForm(ActionForm):
    rules = RelationshipBody
    type, mutual = RelationshipForm.base_fields["type"], RelationshipForm.base_fields["mutual"]


class EditRelationship(OfRelationship, SetRelationship):
    label, form_class = "Edit", RelationshipChangesForm  # type: ignore[assignment]

    @property
    def title(self) -> str:
        return f"Relationship with {self.relationship.other.name}"

    def initial(self) -> dict[str, Any]:
        return {"type": self.relationship.type}

    def perform(self, **values: Any) -> Done:  # type: ignore[override]
        return super().perform(self.relationship.other, **values)


class ClearForm(ActionForm):
    mutual = Tick("Both ways", help_text="Also clear the other group's stance towards this one.")


class ClearRelationship(OfRelationship, ActionView):
    op, form_class = OperationAction.RELATIONSHIP_CLEAR, ClearForm
    label, submit, destructive = "Clear", "Clear relationship", True

    @property
    def title(self) -> str:
        return f"Clear the relationship with {self.relationship.other.name}?"

    @property
    def explanation(self) -> str:
        other = self.relationship.other
        return (
            f"{other.name} is deleted. Restoring it will not bring this back."
            if other.soft_deleted_at
            else ""
        )

    def perform(self, mutual: bool) -> Done:
        other = self.relationship.other
        self.note(otherGroupId=other.id, mutual=mutual)
        relationships.clear_relationship(self.group, other, mutual=mutual, deleted_too=True, actor=self.actor)
        return Done(f"The relationship with {other.name} was cleared.")
