from admin_api.recording import PLAYER, Logged
from admin_api.views import AdminViewSet
from audit.operations.actions import OperationAction
from players.api.profiles import ProfileViewSet


class AdminProfileViewSet(AdminViewSet, ProfileViewSet):
    logged = {"partial_update": Logged(OperationAction.PLAYER_PROFILE_UPDATE, PLAYER)}
