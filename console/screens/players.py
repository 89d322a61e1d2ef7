from collections.abc import Iterator
from typing import Any

from django.db.models import OuterRef, Q
from django.http import HttpResponse

from audit.operations.actions import OperationAction
from chat.wire import without_text
from console.actions import ActionView, Done, Outcome
from console.bans import is_game_banned, with_authors
from console.departures import Departure, groups_of, named
from console.fields import LineField
from console.forms import ActionForm
from console.paging import PAGE_SIZE, numbered_page
from console.scopes import OfPlayer
from console.screens.audit import FeedPosition
from console.views import ListView, PageView, url
from games.bans import is_banned_from_game
from games.models import Player
from games.privacy import running_erasure
from groups.models import Member
from groups.privacy.erasure import begin_erasure
from groups.privacy.export import export_for
from groups.privacy.footprint import Footprint
from groups.queries.counts import count_of
from groups.queries.history import entries_with_names
from junjo.http.streaming import json_response
from junjo.server.awaited_jobs import finish_before_responding
from moderation.queries.mutes import find_mute
from operators.models import OperatorRole
from players.queries.profiles import find_profiles

BANS_SHOWN = 20


class Players(ListView):
    section, model = "players", Player


def with_ban_status(players: Any) -> Any:
    """Adds `joined_group_count` and `is_game_banned`."""
    joined = Member.objects.active().filter(player=OuterRef("pk"), group__soft_deleted_at=None)
    return players.annotate(joined_group_count=count_of(joined), is_game_banned=is_game_banned("pk"))


class PlayerPage(OfPlayer, PageView):
    template, filter_form = "player", FeedPosition
    filters: FeedPosition

    @property
    def title(self) -> str:
        return self.player.user_id

    def context(self) -> dict[str, Any]:
        player, held = self.player, Footprint(self.game.id, self.player.user_id)
        alike = Player.objects.filter(Q(junjo_user_id=player.junjo_user_id) | Q(user_id=player.user_id))
        # As a list of ids, so that each half is found through its own index.
        involved = held.entries_about.values("id").union(held.entries_by.values("id"))
        records = held.ban_records.select_related("group").order_by("-event_at", "-id")
        profile = find_profiles(self.game.id, [player.user_id]).get(player.user_id)
        return {
            "profile": profile,
            "properties": profile.properties.items() if profile else (),
            "games": with_ban_status(self.within_reach(alike))
            .select_related("game")
            .order_by("game__name__folded", "id")[:PAGE_SIZE],
            "page": numbered_page(
                self.request,
                player.memberships.filter(group__is_gone=False)
                .select_related("group")
                .order_by("-joined_at", "id"),
            ),
            "ban": self.game.bans.unexpired().filter(player=player).first(),
            "mute": find_mute(self.game.id, player.user_id),
            "ban_records": with_authors(records, limit=BANS_SHOWN),
            "feed": self.filters.feed(entries_with_names().filter(id__in=involved), limit=20),
        }


class ExportPlayer(OfPlayer, PageView):
    def respond(self) -> Any:
        export = export_for(self.viewer, self.player.user_id)
        if not self.operator.has_role(OperatorRole.OWNER, self.game.id):
            # Otherwise an export would be a way to read direct messages, and channels with no record of it.
            export["messages"] = map(without_text, export["messages"])
        response = json_response(export, indented=True)
        response["Content-Disposition"] = f'attachment; filename="player-{self.player.id}.json"'
        return response


class EraseForm(ActionForm):
    confirmation = LineField("Type the word erase to confirm")

    def clean_confirmation(self) -> None:
        if self.cleaned_data["confirmation"].lower() != "erase":
            self.add_error("confirmation", "That is not the word.")


class ErasePlayer(OfPlayer, ActionView):
    op, label, icon, submit, destructive = (
        OperationAction.PLAYER_ERASE,
        "Erase",
        "person_off",
        "Erase player",
        True,
    )
    form_class = EraseForm
    explanation = "An alias replaces their id in this game's history. This cannot be undone."

    @property
    def title(self) -> str:
        return f"Erase {self.who} from {self.game.name}?"

    def target_name(self) -> str:
        """The entry is written after the erasure, and must not bring the id back."""
        return ""

    def consequences(self) -> Iterator[str]:
        user_id = self.player.user_id
        if names := named(groups := groups_of(self.game, user_id)):
            yield f"They leave {names}."
            yield from Departure(user_id, groups).foreseen()
        yield "Their notes, metadata, messages, friends and blocks are deleted."
        if is_banned_from_game(self.game.id, user_id):
            yield "Their ban stays with the alias, so this id can come back as a new player."
        yield (
            "Mentions of them remain in what others wrote, such as a group's name or metadata, "
            "a note on another member, or someone else's message."
        )

    def perform(self, **_: Any) -> Done:
        alias = begin_erasure(self.game.id, self.player.user_id, actor=self.actor)
        self.note(alias)
        return Done(f"The player was erased. They now appear as {alias}.", url("player", self.player.id))

    def finish(self, outcome: Outcome) -> HttpResponse:
        if job := running_erasure(self.game.id, self.player.user_id):
            finish_before_responding(self.request.META, job)
        return super().finish(outcome)
