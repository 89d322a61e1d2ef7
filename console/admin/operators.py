from typing import Any

from django.contrib import admin
from django.db.models import Prefetch, Q, QuerySet
from unfold.decorators import display

from console import markup
from console.admin.base import ConsoleAdmin
from console.admin.bulk import BulkAction
from console.admin.filters import ANY, choice_filter, options_for
from console.markup import cell, small, tag
from operators.models import GameRole, Operator, OperatorRole


@admin.register(Operator)
class OperatorAdmin(ConsoleAdmin):
    title, nouns, section = "Operators", ("operator", "operators"), "operators"
    lead = "Viewers read. Moderators also manage groups, members, invitations and bans. Owners do everything."
    when_empty = ("badge", "No operators", "")
    add_route, change_route, delete_route = "operator-create", "operator", "operator-remove"

    list_display = ["who", "roles", "ways_in", "signed_in", "do"]
    list_filter = [
        choice_filter(
            "Role in all games",
            "role",
            ANY | options_for("role", OperatorRole.choices) | {"none": ("None", Q(role=""))},
        )
    ]
    search_fields, search_help_text = ["username", "email"], "Part of a name or an address"
    ordering = ["username__folded", "id"]
    actions = [BulkAction("operator-remove", "Remove", "removed")]

    def has_view_permission(self, request: Any, obj: Any = None) -> bool:
        return request.user.has_role(OperatorRole.OWNER)

    def visible_rows(self, request: Any) -> QuerySet[Any]:
        return Operator.objects.all()

    def with_details(self, rows: Any) -> QuerySet[Any]:
        in_games = (
            GameRole.objects.filter(game__deleted_at=None)
            .select_related("game")
            .order_by("game__name__folded")
        )
        return rows.prefetch_related(Prefetch("game_roles", in_games))

    def game_of(self, operator: Operator) -> None:
        return None

    @display(description="Username", ordering="username__folded")
    def who(self, operator: Operator) -> str:
        return cell(
            markup.link(operator.username, "operator", operator.id),
            operator == self.screen.operator and tag("You"),
            operator.email and small(operator.email),
        )

    @display(description="Roles", ordering="role")
    def roles(self, operator: Operator) -> str:
        tone = "accent" if operator.role == OperatorRole.OWNER else ""
        return cell(
            operator.role and tag(operator.get_role_display(), tone),
            *(small(f"{held.get_role_display()} in {held.game.name}") for held in operator.game_roles.all()),
        )

    @display(description="Signs in with")
    def ways_in(self, operator: Operator) -> str:
        return cell(
            operator.has_usable_password() and tag("Password"),
            operator.sso_subject and tag("Single sign-on"),
            operator.second_factor_since and tag("Second factor", "good"),
        )

    @display(description="Last signed in", ordering="last_login")
    def signed_in(self, operator: Operator) -> str:
        return markup.when(operator.last_login, "Never")

    @display(description="Actions")
    def do(self, operator: Operator) -> str:
        password = [] if operator == self.screen.operator else ["operator-password"]
        return self.buttons(operator, "operator-role", *password, "operator-remove", of=operator.username)
