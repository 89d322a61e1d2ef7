from collections.abc import Iterator
from typing import Any

from audit.operations.actions import OperationAction
from console import invite_links
from console.actions import ActionView, Done
from console.activity.lines import read_feed
from console.fields import LineField
from console.forms import ActionForm
from console.navigation import NavLink
from console.phrases import counted
from console.scopes import InGame
from console.views import ListView, PageView, url
from games import games
from games.deletion import delete_game
from games.games import GameBody
from games.models import Game
from groups.queries.browsing import sort_groups
from groups.queries.counts import games_with_counts
from groups.queries.history import entries_with_names


class Games(ListView):
    section, model, adds = "games", Game, "game-create"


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
            "feed": read_feed(entries, limit=10, viewer=self.viewer),
            "invite_template": invite_links.template_of(self.game),
        }


class GameForm(ActionForm):
    rules = GameBody
    name = LineField("Name")


class GameNameForm(GameForm):
    changes_only = True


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
    label, icon, form_class = "Rename", "edit", GameNameForm

    def initial(self) -> dict[str, Any]:
        return {"name": self.game.name}

    def perform(self, name: str) -> Done:
        self.note(name, previousName=self.game.name)
        games.rename_game(self.game, name=name)
        return Done(f"The game is now called {name}.")


class DeleteGameForm(ActionForm):
    confirmation = LineField("Type the game's name to confirm", required=False)

    def clean_confirmation(self) -> None:
        # A one-line box cannot take a line break, nor keep spaces at its ends.
        if (self.cleaned_data["confirmation"] or "").split() != self.view.game.name.split():
            self.add_error("confirmation", "That is not its name.")


class DeleteGame(GameAction):
    op, form_class, destructive = OperationAction.GAME_DELETE, DeleteGameForm, True
    label, icon, submit = "Delete", "delete_forever", "Delete game"
    explanation = "Only its entries in the operations log stay. This cannot be undone."

    @property
    def title(self) -> str:
        return f"Delete {self.game.name}?"

    def consequences(self) -> Iterator[str]:
        game = self.game
        yield f"{counted(game.api_keys.usable().count(), 'key')} will stop working at once."
        held = [
            counted(game.groups.live().count(), "group"),
            counted(game.players.count(), "player"),
            counted(game.webhook_endpoints.count(), "webhook"),
        ]
        yield f"Its {', '.join(held)} and its audit log are deleted."

    def perform(self, **_: Any) -> Done:
        delete_game(self.game)
        return Done(f"{self.game.name} was deleted.", url("games"))


class InviteTemplateForm(ActionForm):
    changes_only = True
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
