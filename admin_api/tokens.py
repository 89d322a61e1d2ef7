from admin_api.recording import PLAYER, Logged
from admin_api.views import AdminViewSet
from audit.operations.actions import OperationAction
from players.api.tokens import TokenViewSet
from players.token_format import IssuerType, TokenIssuer


class AdminTokenViewSet(AdminViewSet, TokenViewSet):
    logged = {
        "create": Logged(OperationAction.PLAYER_TOKEN_CREATE, PLAYER, kept=("expiresIn",)),
        "destroy": Logged(OperationAction.PLAYER_TOKEN_END, PLAYER),
    }

    @property
    def issuer(self) -> TokenIssuer:
        return TokenIssuer(IssuerType.ADMIN)
