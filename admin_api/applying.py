from admin_api.recording import KIND, Logged
from admin_api.views import AdminViewSet
from audit.operations.actions import OperationAction
from games.jobs import JobViewSet
from groups.api.applying import KindViewSet


class AdminKindViewSet(AdminViewSet, KindViewSet):
    logged = {"apply": Logged(OperationAction.POLICY_APPLY, KIND)}


class AdminJobViewSet(AdminViewSet, JobViewSet):
    pass
