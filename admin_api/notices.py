from admin_api.recording import GROUP, PLAYER, Logged
from admin_api.views import AdminViewSet
from audit.operations.actions import OperationAction
from player_stream.api import NoticeViewSet


class AdminNoticeViewSet(AdminViewSet, NoticeViewSet):
    logged = {
        "to_player": Logged(OperationAction.PLAYER_NOTIFY, PLAYER, named=("data",)),
        "to_group": Logged(OperationAction.GROUP_NOTIFY, GROUP, named=("data",)),
    }
