"""A game's groups in the order of a counter."""

from typing import Any

from console.counter_fields import RankingChoice
from console.fields import LineField
from console.scopes import InGame
from console.views import PageView
from counters.queries.group_rankings import GroupRanking
from counters.queries.names import names_of_groups
from groups.models import Counter
from junjo.text import validation_error_in

RANKS_SHOWN = 100


class RankingFilters(RankingChoice):
    kind = LineField("Kind", placeholder="Any", required=False, max_length=64)

    def names_to_offer(self) -> set[str]:
        game, asked = self.view.game, self.data.get("counter", "")
        names = names_of_groups(game.id)
        # A link may name one beyond those.
        if (
            asked
            and not validation_error_in(asked)
            and Counter.objects.filter(game=game, name=asked).exists()
        ):
            names.add(asked)
        return names

    def prepare(self) -> None:
        super().prepare()
        self.view.suggest(self.fields["kind"], "kinds")


class Rankings(InGame, PageView):
    section, template, title, filter_form = "rankings", "rankings", "Rankings", RankingFilters
    filters: RankingFilters

    def context(self) -> dict[str, Any]:
        filters = self.filters
        if not filters.is_rankable:
            return {}
        kind = filters.chosen.get("kind")
        if kind and not self.game.groups.filter(kind=kind).exists():
            kind = self.game.groups.filter(kind__folded=kind).values_list("kind", flat=True).first() or kind
        ranking = GroupRanking(self.game.id, filters.name, filters.number, kind=kind)
        ranked, has_more = ranking.page(limit=RANKS_SHOWN)
        return {"counter": filters.name, "rows": [(row, row.holder) for row in ranked], "has_more": has_more}
