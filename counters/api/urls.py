"""Counters in the game API, under /v1."""

from counters.api.descriptions import CounterDescriptionViewSet
from counters.api.rankings import CounterRankingViewSet
from counters.api.transactions import TransactionViewSet
from counters.api.values import CounterViewSet
from groups.api.urls import GROUP, MEMBER
from junjo.http.views import route

urlpatterns = [
    route(f"{GROUP}/counters", CounterViewSet, get="list", post="add"),
    route(f"{MEMBER}/counters", CounterViewSet, get="list_for_member", post="add_for_member"),
    route("rankings/<counter>", CounterRankingViewSet, get="ranking"),
    route(f"{GROUP}/rankings/<counter>", CounterRankingViewSet, get="of_members"),
    route("transactions", TransactionViewSet, post="create"),
    route("counters", CounterDescriptionViewSet, get="list"),
    route("counters/<counter>", CounterDescriptionViewSet, get="retrieve", put="set", delete="destroy"),
    route("counters/<counter>/reset", CounterDescriptionViewSet, post="reset"),
    route("counters/<counter>/periods", CounterDescriptionViewSet, get="periods"),
]
