"""A group's counters, and a game's groups in the order of one of them."""

from typing import NamedTuple

from django.db.models import Count, OuterRef, Q, QuerySet, Subquery

from groups.models import Counter, Group, Visibility


class Place(NamedTuple):
    """Where a ranking has got to."""

    value: int
    group_id: str


class Ranked(NamedTuple):
    rank: int
    value: int
    group_id: str


def counters_of(group: Group) -> dict[str, int]:
    return dict(group.counters.order_by("name").values_list("name", "value"))


def ranking(
    game_id: str, counter: str, *, kind: str | None = None, after: Place | None = None, limit: int
) -> list[Ranked]:
    """Highest first. Ties share a rank, and the next rank is as if they did not."""
    listed = rows = _listed(game_id, counter, kind)
    if after:
        rows = rows.filter(Q(value__lt=after.value) | Q(group_id__gt=after.group_id), value__lte=after.value)
    found = list(rows.order_by("-value", "group_id").values_list("value", "group_id")[:limit])
    rank, passed = 1, 0
    if after and found:
        value, group_id = found[0]
        ahead = listed.filter(value__gte=value).aggregate(
            higher=Count("pk", filter=Q(value__gt=value)),
            tied=Count("pk", filter=Q(value=value, group_id__lt=group_id)),
        )
        rank, passed = ahead["higher"] + 1, ahead["higher"] + ahead["tied"]
    ranked: list[Ranked] = []
    for place, (value, group_id) in enumerate(found, start=passed + 1):
        if ranked and value < ranked[-1].value:
            rank = place
        ranked.append(Ranked(rank, value, group_id))
    return ranked


def _listed(game_id: str, counter: str, kind: str | None) -> QuerySet[Counter]:
    # A subquery for each row, so that the counters' index is what is walked.
    visibility = Group.objects.live().filter(id=OuterRef("group_id")).values("visibility")
    rows = Counter.objects.filter(game_id=game_id, name=counter).alias(visibility=Subquery(visibility))
    rows = rows.filter(visibility__in=[Visibility.PUBLIC, Visibility.INVITE_ONLY])
    return rows if kind is None else rows.filter(kind=kind)
