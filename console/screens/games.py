from typing import Any

from audit.operations.actions import OperationAction
from console import invite_links
from console.actions import ActionView, Done
from console.activity.lines import read_feed
from console.fields import LineField
from console.forms import ActionForm
from console.navigation import NavLink
from console.paging import numbered_page
from console.scopes import InGame
from console.views import PageView, url
from games import games
from games.games import GameBody
from groups.queries.browsing import sort_groups
from groups.queries.counts import games_with_counts
from groups.queries.history import entries_with_names


class Games(PageView):
    section, template, title = "games", "games", "Games"

    def context(self) -> dict[str, Any]:
        return {"page": numbered_page(self.request, games_with_counts())}


class GameOverview(InGame, PageView):
    template = "game"

    @property
    def title(self) -> str:
        return self.game.name

    def trail(self) -> list[NavLink]:
        return super().trail()[:-1]

    def context(self) -> dict[str, Any]:
        entries = entries_with_names().filter(game_id=self.game.id)
        return {
            "counted": games_with_counts().get(id=self.game.id),
            "ban_count": self.game.bans.unexpired().count(),
            "biggest": sort_groups(self.game.groups.live(), sort="memberCount")[:5],
            "feed": read_feed(entries, limit=10, with_codes=self.may_see_codes),
            "invite_template": invite_links.template_of(self.game),
        }


class GameForm(ActionForm):
    rules = GameBody
    name = LineField("Name")


class CreateGame(ActionView):
    section, op, target_type, form_class = "games", OperationAction.GAME_CREATE, "game", GameForm
    label, icon, submit = "New game", "add", "Create game"
    explanation = "A game has its own groups, players, keys and webhooks."

    def perform(self, name: str) -> Done:
        game = games.create_game(name=name)
        self.entry.game_id = game.id
        self.note(name)
        return Done(f"{name} was created. Issue it a key to connect its server.", url("keys", game.id))


class GameAction(InGame, ActionView):
    op, target_type, submit = OperationAction.GAME_UPDATE, "game", "Save"

    def target_name(self) -> str:
        return self.game.name


class RenameGame(GameAction):
    label, icon, form_class = "Rename", "edit", GameForm

    def initial(self) -> dict[str, Any]:
        return {"name": self.game.name}

    def perform(self, name: str) -> Done:
        self.note(name, previousName=self.game.name)
        games.rename_game(self.game, name=name)
        return Done(f"The game is now called {name}.")


class InviteTemplateForm(ActionForm):
    template = LineField(
        "URL template",
        placeholder="https://example.com/join/{code}",
        required=False,
        max_length=2000,
        help_text="{code} stands for the invitation's code, and {groupId} for its group. "
        "Your game's own scheme works too, as in mygame://join?code={code}.",
    )


class SetInviteTemplate(GameAction):
    label, icon, form_class = "Set invite link", "link", InviteTemplateForm
    explanation = "Players accept invitations inside your game, so an invite link has to lead there."

    def initial(self) -> dict[str, Any]:
        return {"template": invite_links.template_of(self.game)}

    def perform(self, template: str | None) -> Done:
        invite_links.set_template(self.game, template)
        self.note(inviteTemplate=template)
        return Done("The invite link was saved." if template else "The invite link was removed.")
