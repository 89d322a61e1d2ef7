from django.urls import re_path

from audit.operations.streams import OperationStreamViewSet
from audit.operations.views import OperationViewSet, UnknownOperationsRoute
from junjo.http.views import route

urlpatterns = [
    route("api/audit-logs", OperationViewSet, get="list", post="create"),
    route("api/audit-logs/stats", OperationViewSet, get="stats"),
    route("api/audit-logs/stream", OperationStreamViewSet, get="listen"),
    route("api/audit-logs/purge", OperationViewSet, delete="purge"),
    route("api/audit-logs/<slug:entry_id>", OperationViewSet, get="retrieve"),
    re_path(r"^api/audit-logs/", UnknownOperationsRoute.as_view({"get": "refuse"})),
]
