from audit.seals.api import AuditFeedViewSet, CheckpointViewSet
from junjo.http.views import route

urlpatterns = [
    route("audit", AuditFeedViewSet, get="list"),
    route("audit/checkpoint", CheckpointViewSet, get="retrieve"),
]
