"""What a text box offers while one types: a few matches, never the whole list."""

from collections import Counter
from collections.abc import Iterable
from itertools import chain, islice

from django.db.models import Q
from django.http import JsonResponse

from audit.operations.queries import NEWEST_FIRST, operations_within
from console.activity.searching import operators_in
from console.bans import is_game_banned
from console.fields import Pick, Search
from console.forms import FilterForm
from console.names import display_name_of, is_named
from console.scopes import InGame, InGroup
from console.views import PageView
from games.models import Game
from groups.models import Group, KindPolicy
from junjo.names.folding import fold

MOST = 12
OPERATIONS_READ = 5000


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
        active = self.group.members.active()
        found = (active.search(typed) | active.filter(is_named(typed, "player"))).annotate(
            is_banned=is_game_banned("player"), name=display_name_of("player")
        )
        rows = found.order_by("is_banned", "joined_at").values_list("user_id", "name", "is_banned")[:MOST]
        for user_id, name, is_banned in rows:
            yield user_id, ", ".join(filter(None, [name, is_banned and "Banned from game"]))


class KeySuggestions(InGame, Suggestions):
    def matches(self, typed: str) -> Iterable[tuple[str, str]]:
        keys = self.game.permission_keys.filter(key__folded__contains=typed).order_by("key__folded", "key")
        return ((key, "") for key in keys.values_list("key", flat=True)[:MOST])


class KindSuggestions(InGame, Suggestions):
    def matches(self, typed: str) -> Iterable[tuple[str, str]]:
        """Those with a policy come first, whether or not a group has them yet."""
        ruled, used = (
            rows.filter(game=self.game, kind__folded__contains=typed)
            .order_by("kind__folded", "kind")
            .values_list("kind", flat=True)
            .distinct()[:MOST]
            for rows in (KindPolicy.objects, Group.objects)
        )
        notes = dict.fromkeys(ruled, "Has a policy")
        return [(kind, notes.get(kind, "")) for kind in dict.fromkeys([*notes, *used])][:MOST]


def _players(game: Game, typed: str) -> Iterable[tuple[str, str]]:
    found = game.players.filter(folded_user_id__contains=fold(typed)).values_list("user_id", flat=True)
    return ((user_id, "Player") for user_id in sorted(found[:MOST], key=len))


class ActorSuggestions(InGame, Suggestions):
    def matches(self, typed: str) -> Iterable[tuple[str, str]]:
        keys = self.game.api_keys.filter(Q(name__folded__contains=typed) | Q(prefix__folded__contains=typed))
        named = [(name, "Operator") for name in operators_in(self.game)] + [
            ("the admin API", ""),
            ("Junjo", ""),
        ]
        found = chain(
            (option for option in named if fold(typed) in fold(option[0])),
            ((key.name or key.prefix, "Key") for key in keys.order_by("-created_at")[:MOST]),
            _players(self.game, typed),
        )
        return islice(found, MOST)


class TargetSuggestions(InGame, Suggestions):
    def matches(self, typed: str) -> Iterable[tuple[str, str]]:
        names = self.game.groups.search(typed).values_list("name", flat=True)[: MOST // 2]
        return islice(chain(((name, "Group") for name in names), _players(self.game, typed)), MOST)


class TypedInColumn(Typed):
    column = Pick("Column", [(name, name) for name in ("actor", "target_name", "target_type")])


class OperationSuggestions(Suggestions):
    """From the latest entries, so that a keystroke does not read the whole log."""

    filter_form = TypedInColumn

    def matches(self, typed: str) -> Iterable[tuple[str, str]]:
        latest = operations_within(self.operator.confined_to).order_by(*NEWEST_FIRST)[:OPERATIONS_READ]
        texts = dict.fromkeys(latest.values_list(self.filters.chosen.get("column", "actor"), flat=True))
        return [(text, "") for text in texts if text and fold(typed) in fold(text)][:MOST]
