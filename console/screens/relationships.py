from collections.abc import Iterator
from typing import Any

from django.db.models import OuterRef, Subquery
from django.utils.functional import cached_property

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done, Outcome, Unchanged
from console.fields import GroupName, LineField, Pick, Tick
from console.forms import ActionForm, FilterForm
from console.markup import until
from console.paging import numbered_page
from console.questions import Question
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


def _stance(group: Group, other: Group) -> Relationship | None:
    return group.relationships.filter(other=other).select_related("group", "other").first()


def _in_words(row: Relationship) -> str:
    agreement = f", as both have agreed {until(row.expires_at)}" if row.agreed else ""
    return f"{row.group.name} marks {row.other.name} as {row.type}{agreement}."


def _both_ways(group: Group, other: Group) -> str:
    """What stands between the two."""
    rows = [row for row in (_stance(group, other), _stance(other, group)) if row]
    if len(rows) == 2 and rows[0].type == rows[1].type:
        return f"{group.name} and {other.name} mark each other as {rows[0].type}."
    return " ".join(map(_in_words, rows)) or f"{group.name} and {other.name} have no relationship."


class SetRelationship(InGroup, ActionView):
    tab, op, form_class = "relationships", OperationAction.RELATIONSHIP_SET, RelationshipForm
    label, icon, submit = "Set relationship", "add", "Save"

    def questions(self, other: Group, type: str, mutual: bool) -> Iterator[Question]:
        for row in _stance(self.group, other), mutual and _stance(other, self.group):
            if row and row.type != type:
                yield Question(f"{_in_words(row)} This would replace that.")

    def perform(self, other: Group, type: str, mutual: bool) -> Done:
        self.note(otherGroupId=other.id, type=type, mutual=mutual)
        relationships.set_relationship(self.group, other, type=type, mutual=mutual, actor=self.actor)
        return Done(_both_ways(self.group, other))


class OfRelationship(InGroup):
    tab = "relationships"

    @cached_property
    def relationship(self) -> Relationship:
        return self.find(Relationship.objects.select_related("group__game", "other"), "relationship")

    @cached_property
    def group(self) -> Group:
        return self.relationship.group

    @cached_property
    def returned(self) -> Relationship | None:
        return _stance(self.relationship.other, self.group)

    @property
    def is_mutual(self) -> bool:
        return self.returned is not None and self.returned.type == self.relationship.type


class RelationshipChangesForm(ActionForm):
    rules, changes_only = RelationshipBody, True
    type, mutual = RelationshipForm.base_fields["type"], RelationshipForm.base_fields["mutual"]


class EditRelationship(OfRelationship, SetRelationship):
    label, form_class = "Edit", RelationshipChangesForm  # type: ignore[assignment]

    @property
    def title(self) -> str:
        return f"Relationship with {self.relationship.other.name}"

    def initial(self) -> dict[str, Any]:
        return {"type": self.relationship.type, "mutual": self.is_mutual}

    def consequences(self) -> Iterator[str]:
        if self.relationship.agreed:
            yield f"{_in_words(self.relationship)} Another type ends that agreement, for both."
        elif self.returned and not self.is_mutual:
            yield f"{_in_words(self.returned)} Making it mutual replaces that."

    def questions(self, *_: Any, **changes: Any) -> Iterator[Question]:
        """Only if the other group has changed its stance since the form opened as mutual."""
        if self.returned and not self.is_mutual and "mutual" not in changes and self.form["mutual"].data:
            yield Question(f"{_in_words(self.returned)} This would replace that.")

    def perform(self, **changes: Any) -> Outcome:  # type: ignore[override]
        other, mutual = self.relationship.other, self.form.cleaned_data["mutual"]
        if "type" not in changes and not mutual:
            return Unchanged(f"Nothing was changed. Clear the stance of {other.name} on its own page.")
        return super().perform(other, changes.get("type", self.relationship.type), mutual)


class ClearForm(ActionForm):
    mutual = Tick("Both ways", help_text="Also clear the other group's stance towards this one.")

    def prepare(self) -> None:
        if self.view.returned is None or self.view.relationship.agreed:
            del self.fields["mutual"]


class ClearRelationship(OfRelationship, ActionView):
    op, form_class = OperationAction.RELATIONSHIP_CLEAR, ClearForm
    label, submit, destructive = "Clear", "Clear relationship", True

    @property
    def title(self) -> str:
        return f"Clear the relationship with {self.relationship.other.name}?"

    def initial(self) -> dict[str, Any]:
        return {"mutual": self.is_mutual}

    def consequences(self) -> Iterator[str]:
        other = self.relationship.other
        if self.relationship.agreed:
            yield f"{_in_words(self.relationship)} Clearing it ends that agreement, for both."
        else:
            yield _both_ways(self.group, other)
        if other.soft_deleted_at:
            yield f"{other.name} is deleted. Restoring it will not bring this back."

    def perform(self, mutual: bool = False) -> Done:
        other = self.relationship.other
        self.note(otherGroupId=other.id, mutual=mutual)
        relationships.clear_relationship(self.group, other, mutual=mutual, deleted_too=True, actor=self.actor)
        if left := _stance(other, self.group):
            return Done(f"Only the stance of {self.group.name} was cleared. {_in_words(left)}")
        return Done(f"The relationship with {other.name} was cleared.")
