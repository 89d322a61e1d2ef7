from django.contrib import admin
from django.template.defaultfilters import pluralize
from unfold.decorators import display

from console import markup
from console.admin.base import ConsoleAdmin
from console.admin.bulk import BulkAction
from console.markup import cell, tag
from console.views import url
from groups.models import KindPolicy
from groups.rules.policy import OwnerLeaves, Policy


@admin.register(KindPolicy)
class KindPolicyAdmin(ConsoleAdmin):
    title, nouns = "Policies", ("policy", "policies")
    lead = "The rules that Junjo keeps for each kind of group."
    when_empty = (
        "gavel",
        "No policies yet",
        "One can give groups an owner, ready-made roles or unique names.",
    )
    delete_route = "policy-delete"

    list_display = ["kind", "game_name", "summary", "roles", "changed", "do"]
    list_select_related = ["game"]
    search_fields, search_help_text = ["kind"], "Part of a kind"
    ordering = ["kind__folded", "id"]
    actions = [BulkAction("policy-delete", "Delete", "deleted")]

    def page_of(self, row: KindPolicy) -> str:
        return url("policies", row.game_id)

    @display(description="Rules")
    def summary(self, row: KindPolicy) -> str:
        policy = Policy.stored(row.rules)
        limit = policy.max_groups_per_player
        rules = [
            policy.owned and "Owned",
            policy.owner_leaves == OwnerLeaves.REFUSE and "The owner must hand over",
            policy.owner_inactive_after and f"Owner replaced if unseen for {policy.owner_inactive_after}",
            limit and f"{limit:,} group{pluralize(limit)} a player",
            policy.max_members and f"{policy.max_members:,} members by default",
            policy.rejoin_cooldown and f"Cooldown of {policy.rejoin_cooldown}",
            policy.unique_names and "Unique names",
            policy.disband_when_empty and "Deleted when empty",
            policy.clients and "Open to game clients",
        ]
        rights = (markup.small(f"To {right}: {key}") for right, key in policy.rights.items())
        return cell(*(tag(rule) for rule in rules if rule), *rights)

    @display(description="Roles")
    def roles(self, row: KindPolicy) -> str:
        return cell(", ".join(role["name"] for role in Policy.stored(row.rules).roles))

    @display(description="Changed", ordering="updated_at")
    def changed(self, row: KindPolicy) -> str:
        return markup.day(row.updated_at)

    @display(description="Actions")
    def do(self, row: KindPolicy) -> str:
        return self.buttons(row, "policy-edit", "policy-apply", "policy-delete", of=row.kind)
