"""What a text box offers while one types: a few matches, never the whole list."""

from collections import Counter
from collections.abc import Iterable

from django.http import JsonResponse

from console.bans import is_game_banned
from console.fields import Search
from console.forms import FilterForm
from console.scopes import InGame, InGroup
from console.views import PageView
from games.models import Game

MOST = 12


class Typed(FilterForm):
    q = Search("")


class Suggestions(PageView):
    filter_form = Typed

    def matches(self, typed: str) -> Iterable[tuple[str, str]]:
        """Pairs of what goes into the box and a note beside it."""
        raise NotImplementedError

    def respond(self) -> JsonResponse:
        return JsonResponse({"options": list(self.matches(self.filters.chosen.get("q", "")))})


class GameSuggestions(Suggestions):
    def matches(self, typed: str) -> Iterable[tuple[str, str]]:
        games = self.operator.visible(Game.objects.filter(name__folded__contains=typed))
        found = list(games.order_by("name__folded", "id")[: MOST + 1])
        namesakes = Counter(game.name for game in found)
        for game in found[:MOST]:
            is_clear = namesakes[game.name] == 1 and game.name == game.name.strip()
            yield (game.name, "") if is_clear else (game.id, game.name)


class GroupSuggestions(InGame, Suggestions):
    def matches(self, typed: str) -> Iterable[tuple[str, str]]:
        found = list(self.game.groups.live().search(typed).order_by("folded_name", "id")[: MOST + 1])
        namesakes = Counter(group.folded_name for group in found)
        for group in found[:MOST]:
            about = f"{group.kind}, {group.member_count} members"
            # Only its id can tell a group from another of the same name. Typed names are trimmed.
            yield (
                (group.name, about)
                if namesakes[group.folded_name] == 1 and group.name == group.name.strip()
                else (group.id, f"{group.name}: {about}")
            )


class MemberSuggestions(InGroup, Suggestions):
    def matches(self, typed: str) -> Iterable[tuple[str, str]]:
        """Those who have been there longest come first, and those banned from the game last."""
        found = self.group.members.active().search(typed).annotate(is_banned=is_game_banned("player"))
        rows = found.order_by("is_banned", "joined_at").values_list("user_id", "is_banned")[:MOST]
        return ((user_id, "Banned from game" if is_banned else "") for user_id, is_banned in rows)


class KeySuggestions(InGame, Suggestions):
    def matches(self, typed: str) -> Iterable[tuple[str, str]]:
        keys = self.game.permission_keys.filter(key__folded__contains=typed).order_by("key__folded", "key")
        return ((key, "") for key in keys.values_list("key", flat=True)[:MOST])


class KindSuggestions(InGame, Suggestions):
    def matches(self, typed: str) -> Iterable[tuple[str, str]]:
        kinds = (
            self.game.groups.filter(kind__folded__contains=typed).order_by("kind__folded", "kind").distinct()
        )
        return ((kind, "") for kind in kinds.values_list("kind", flat=True)[:MOST])
