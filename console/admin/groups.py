"""Groups, their members and their invitations."""

from collections.abc import Iterator
from typing import Any

from django.contrib import admin
from django.contrib.admin.views.main import SEARCH_VAR
from django.db.models import OuterRef, Prefetch, Q, QuerySet, Subquery, prefetch_related_objects
from django.http import HttpRequest
from django.template.defaultfilters import truncatechars
from django.utils.text import capfirst
from unfold.decorators import display

from console import markup
from console.admin.base import ConsoleAdmin
from console.admin.bulk import BulkAction
from console.admin.filters import ANY, ChoiceFilter, KindFilter, PropertyFilter, choice_filter, options_for
from console.bans import is_game_banned, latest_bans
from console.invite_links import link_to
from console.markup import cell, game_ban_mark, small, tag
from console.models import InviteLink
from console.names import display_name_of, is_named, known_as
from console.screens.groups import VISIBILITIES
from console.views import url
from games.models import Game
from groups.models import Group, Invitation, Member, Override, Role, RoleAssignment, Status
from groups.models.invitation_validity import IsValid
from groups.models.permissions import CHAT_PERMISSION
from groups.queries.browsing import roles_of
from junjo import clock
from junjo.text import validation_error_in
from moderation.models import Mute

DENIALS_SHOWN = 2
# What `?sort=` means, in links and old bookmarks. A click on a heading wins over it.
SORTS = {
    "newest": "-created_at",
    "oldest": "created_at",
    "name": "folded_name",
    "-name": "-folded_name",
    "largest": "-member_count",
    "smallest": "member_count",
}


def group_link(group: Group) -> str:
    return cell(markup.link(group.name, "members", group.id), group.soft_deleted_at and tag("Deleted", "bad"))


class DeletedFilter(ChoiceFilter):
    title, parameter_name = "Show", "show"
    options = {"live": ("Live", Q(soft_deleted_at=None)), "deleted": ("Deleted", ~Q(soft_deleted_at=None))}

    def queryset(self, request: HttpRequest, queryset: Any) -> QuerySet[Any]:
        """Whoever has a group's id wants that group, live or not."""
        narrowed, typed = super().queryset(request, queryset), request.GET.get(SEARCH_VAR, "").strip()
        is_id = typed and not validation_error_in(typed) and queryset.filter(id=typed).exists()
        return queryset if is_id else narrowed


@admin.register(Group)
class GroupAdmin(ConsoleAdmin):
    title, nouns = "Groups", ("group", "groups")
    when_empty = ("groups", "No groups yet", "Create one here, or from your game's server.")
    change_route, delete_route = "members", "group-delete"

    list_display = ["linked_name", "game_name", "kind", "owner", "seen_by", "size", "created", "do"]
    list_select_related = ["game"]
    list_filter = [
        KindFilter,
        PropertyFilter,
        choice_filter("Visibility", "visibility", ANY | options_for("visibility", VISIBILITIES)),
        choice_filter(
            "Room",
            "room",
            ANY
            | {
                "yes": ("Has room", lambda groups: groups.with_room(True)),
                "no": ("Full", lambda groups: groups.with_room(False)),
            },
        ),
        choice_filter(
            "Owner",
            "owner",
            ANY | {"none": ("Members but no owner", Q(owner_user_id=None, member_count__gt=0))},
        ),
        DeletedFilter,
    ]
    search_fields, search_help_text = ["folded_name"], "Part of a name, or an id"
    actions = [
        BulkAction(
            "group-delete",
            "Delete",
            "deleted",
            skip=lambda group: group.soft_deleted_at and "already deleted",
        ),
        BulkAction(
            "group-restore",
            "Restore",
            "restored",
            skip=lambda group: not group.soft_deleted_at and "not deleted",
        ),
        BulkAction(
            "group-purge",
            "Delete for good",
            "deleted for good",
            skip=lambda group: not group.soft_deleted_at and "still live; delete it first",
        ),
    ]

    def get_ordering(self, request: HttpRequest) -> list[str]:
        sort = SORTS.get(request.GET.get("sort", ""))
        return [sort, "id"] if sort else ["-created_at", "-id"]

    def with_details(self, rows: Any) -> QuerySet[Any]:
        return rows.defer("metadata").annotate(
            is_owner_banned=is_game_banned(user_id="owner_user_id", game="game"),
            owner_name=display_name_of(user_id="owner_user_id", game="game"),
        )

    def search(self, rows: Any, text: str) -> QuerySet[Any]:
        return rows.search(text) | rows.filter(id=text)

    def describe(self, group: Group) -> str:
        return f"{group.name} ({group.member_count:,} member{'' if group.member_count == 1 else 's'})"

    @display(description="Name", ordering="folded_name")
    def linked_name(self, group: Group) -> str:
        shown = ", ".join(f"{name}: {value}" for name, value in group.properties.items())
        return cell(group_link(group), shown and small(truncatechars(shown, 60)))

    @display(description="Owner", ordering="owner_user_id__folded")
    def owner(self, group: Any) -> str:
        return cell(group.owner_user_id, known_as(group.owner_name), game_ban_mark(group.is_owner_banned))

    @display(description="Visibility", ordering="visibility")
    def seen_by(self, group: Group) -> str:
        return tag(group.visibility.capitalize(), f"is-{group.visibility}")

    @display(description="Members", ordering="member_count")
    def size(self, group: Group) -> str:
        cap = group.max_members and f"/ {group.max_members:,}"
        return cell(markup.number(group.member_count), cap, group.is_full and tag("Full", "warn"))

    @display(description="Created", ordering="created_at")
    def created(self, group: Group) -> str:
        return markup.day(group.created_at)

    @display(description="Actions")
    def do(self, group: Group) -> str:
        routes = ["group-restore"] if group.soft_deleted_at else ["group-rename", "group-owner"]
        return self.buttons(group, *routes, of=group.name)


class OfGroupAdmin(ConsoleAdmin):
    list_select_related = ["group__game"]
    # When a row was made. It has an index within one group.
    newest: str

    def get_ordering(self, request: HttpRequest) -> list[str]:
        """Ids rise with time too, and have an index across groups."""
        return [self.newest, "-id"] if hasattr(self.screen, "group") else ["-id"]

    def visible_rows(self, request: Any) -> QuerySet[Any]:
        return super().visible_rows(request).filter(group__is_gone=False).defer("group__metadata")

    def game_of(self, row: Any) -> Game:
        return row.group.game

    @display(description="Group")
    def group_name(self, row: Any) -> str:
        return group_link(row.group)


class InForceFilter(ChoiceFilter):
    """Its first choice leaves out the rows of deleted groups, unless the list is one group's own."""

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        self.is_of_one_group = hasattr(model_admin.screen, "group")
        return super().lookups(request, model_admin)

    def queryset(self, request: HttpRequest, queryset: Any) -> QuerySet[Any]:
        rows = super().queryset(request, queryset)
        is_first = self.value() in (None, "", next(iter(self.options)))
        return rows.filter(group__soft_deleted_at=None) if is_first and not self.is_of_one_group else rows


class RoleFilter(ChoiceFilter):
    title, parameter_name = "Role", "role"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        self.options = ANY | {
            role_id: (name, Q(id__in=RoleAssignment.objects.filter(role=role_id).values("member")))
            for role_id, name in model_admin.screen.role_choices()
        }
        return super().lookups(request, model_admin)


def _restrictions(member: Any) -> Iterator[str]:
    if member.is_banned_at(clock.now()):
        by = member.ban and member.ban.done_by and f", by {member.ban.done_by}"
        why = member.ban and member.ban.reason and f": {truncatechars(member.ban.reason, 60)}"
        yield small(f"{capfirst(markup.until(member.banned_until))}{by or ''}{why or ''}")
    if member.mute:
        yield small(f"Muted in the game {markup.until(member.mute.expires_at)}")
    for denial in member.denials[:DENIALS_SHOWN]:
        what = "Muted" if denial.permission == CHAT_PERMISSION else f"Denied {denial.permission}"
        yield small(f"{what} {markup.until(denial.expires_at)}")
    if len(member.denials) > DENIALS_SHOWN:
        yield small("And denied more")


def _is_already_banned(member: Member) -> object:
    return member.is_banned_at(clock.now()) and "already banned from this group"


@admin.register(Member)
class MemberAdmin(OfGroupAdmin):
    title, nouns, newest = "Members", ("member", "members"), "-joined_at"
    lead = "Each row is one player in one group."
    when_empty = ("person", "No active members", "Invite players, or add one by user id.")
    change_route, delete_route = "member", "member-kick"

    list_display = ["who", "group_name", "game_name", "roles", "shown_status", "joined", "do"]
    list_filter = [
        choice_filter(
            "Status",
            "status",
            options_for("status", [choice for choice in Status.choices if choice[0] != Status.INVITED])
            | {"all": ("All", None)},
            InForceFilter,
        )
    ]
    search_fields, search_help_text = ["folded_user_id"], "Part of a user id or name"
    actions = [
        BulkAction("member-kick", "Kick", "kicked"),
        BulkAction("member-ban", "Ban from the group", "banned", skip=_is_already_banned),
        BulkAction(
            "member-unban",
            "Lift the group's ban",
            "unbanned",
            skip=lambda member: not member.is_banned_at(clock.now()) and "not banned from this group",
        ),
        BulkAction(
            "player-ban",
            "Ban from the game",
            "banned from the game",
            by="player_id",
            nouns=("player", "players"),
            describe=lambda member: f"{member.user_id} in {member.group.game.name}",
            skip=lambda member: member.is_game_banned and "already banned from the game",
        ),
    ]

    def get_list_filter(self, request: HttpRequest) -> list[Any]:
        return [*self.list_filter, RoleFilter] if hasattr(self.screen, "group") else self.list_filter

    def with_details(self, rows: Any) -> QuerySet[Any]:
        assignments = Prefetch("assignments", RoleAssignment.objects.select_related("role"))
        return (
            rows.defer("metadata")
            .annotate(is_game_banned=is_game_banned("player"), display_name=display_name_of("player"))
            .prefetch_related(assignments)
        )

    def load_details(self, page: list[Any]) -> None:
        denials = Override.objects.filter(granted=False).order_by("-set_at")[: DENIALS_SHOWN + 1]
        prefetch_related_objects(page, Prefetch("overrides", denials, to_attr="denials"))
        mutes = Mute.objects.unexpired().filter(player__in=[member.player_id for member in page])
        mute_of = {mute.player_id: mute for mute in mutes}
        bans = latest_bans((one.player_id, one.group_id) for one in page if one.status == Status.BANNED)
        for member in page:
            member.mute, member.ban = (
                mute_of.get(member.player_id),
                bans.get((member.player_id, member.group_id)),
            )

    def search(self, rows: Any, text: str) -> QuerySet[Any]:
        return rows.search(text) | rows.filter(is_named(text, "player"))

    def describe(self, member: Member) -> str:
        return f"{member.user_id} in {member.group.name}"

    @display(description="Player", ordering="folded_user_id")
    def who(self, member: Any) -> str:
        return cell(
            markup.link(member.user_id, "member", member.id),
            known_as(member.display_name),
            member.user_id == member.group.owner_user_id and tag("Owner", "accent"),
            game_ban_mark(member.is_game_banned),
            member.notes_public and small(truncatechars(member.notes_public, 60)),
        )

    @display(description="Roles")
    def roles(self, member: Member) -> str:
        ends = {held.role_id: held.expires_at for held in member.assignments.all()}
        return cell(*(markup.chip(role, ends[role.id]) for role in roles_of(member)))

    @display(description="Status", ordering="status")
    def shown_status(self, member: Any) -> str:
        return cell(markup.status_tag(member), *_restrictions(member))

    @display(description="Joined", ordering="joined_at")
    def joined(self, member: Member) -> str:
        return cell(markup.day(member.joined_at), member.invitation_id and small("By invitation"))

    @display(description="Actions")
    def do(self, member: Member) -> str:
        routes = ["role-assign", "member-kick"] if member.is_active else []
        routes.append("member-unban" if member.is_banned_at(clock.now()) else "member-ban")
        return self.buttons(member, *routes, of=member.user_id, group=member.group)


@admin.register(Invitation)
class InvitationAdmin(OfGroupAdmin):
    title, nouns, newest = "Invitations", ("invitation", "invitations"), "-created_at"
    when_empty = ("mail", "No open invitations", "Invite by user id, by code or by link, or from a list.")
    delete_route = "invitation-revoke"

    list_display = ["invited", "group_name", "game_name", "secret", "role", "uses", "expires", "status", "do"]
    list_filter = [
        choice_filter(
            "Show",
            "show",
            {
                "open": ("Open", lambda invitations: invitations.unused().unexpired().valid_in_bulk()),
                "all": ("Closed ones too", None),
            },
            InForceFilter,
        )
    ]
    # Never the code, which a viewer could spell out by searching.
    search_fields, search_help_text = ["target_user_id"], "Part of a user id or name"
    actions = [
        BulkAction(
            "invitation-revoke", "Revoke", "revoked", skip=lambda row: row.used_at and "already used up"
        )
    ]

    def with_details(self, rows: Any) -> QuerySet[Any]:
        role = Role.objects.filter(id=OuterRef("role_id"), group=OuterRef("group"))
        return rows.annotate(
            role_name=Subquery(role.values("name")),
            link_template=Subquery(
                InviteLink.objects.filter(game=OuterRef("group__game")).values("template")
            ),
            is_game_banned=is_game_banned(user_id="target_user_id", game="group__game"),
            display_name=display_name_of(user_id="target_user_id", game="group__game"),
            is_valid=IsValid(clock.now()),
        )

    def search(self, rows: Any, text: str) -> QuerySet[Any]:
        named = rows.alias(name=display_name_of(user_id="target_user_id", game="group__game"))
        return named.filter(Q(target_user_id__folded__contains=text) | Q(name__folded__contains=text))

    def page_of(self, invitation: Invitation) -> str:
        return url("invitations", invitation.group_id)

    def describe(self, invitation: Invitation) -> str:
        return f"For {invitation.target_user_id or 'anyone'}, to {invitation.group.name}"

    @display(description="For", ordering="created_at")
    def invited(self, row: Any) -> str:
        return cell(
            row.target_user_id or "Anyone",
            known_as(row.display_name),
            game_ban_mark(row.is_game_banned),
            small(markup.day(row.created_at)),
        )

    @display(description="Code")
    def secret(self, row: Any) -> str:
        if not self.may("invite", row):
            return "Hidden from viewers"
        return cell(
            markup.code(row.code),
            markup.copy_button(row.code, "the code"),
            row.link_template and markup.copy_button(link_to(row, row.link_template), "the link", "link"),
        )

    @display(description="Role")
    def role(self, row: Any) -> str:
        return cell(row.role_name or (row.role_id and tag("Unknown role", "warn")))

    @display(description="Uses", ordering="use_count")
    def uses(self, invitation: Invitation) -> str:
        return f"{invitation.use_count:,} / {invitation.max_uses:,}"

    @display(description="Expires", ordering="expires_at")
    def expires(self, invitation: Invitation) -> str:
        return markup.when(invitation.expires_at, "Never")

    @display(description="Status")
    def status(self, invitation: Any) -> str:
        if invitation.used_at:
            return tag("Declined" if invitation.use_count < invitation.max_uses else "Used")
        if invitation.group.soft_deleted_at:
            return tag("Group deleted", "warn")
        if not invitation.is_valid:
            return cell(tag("Void", "warn"), small("Its maker could no longer make it"))
        return tag("Expired", "warn") if markup.is_past(invitation.expires_at) else tag("Open", "good")

    @display(description="Actions")
    def do(self, row: Invitation) -> str:
        routes = [] if row.used_at else ["invitation-revoke"]
        return self.buttons(row, *routes, of=row.target_user_id or row.code, group=row.group)
