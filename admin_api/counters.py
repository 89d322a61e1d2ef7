from admin_api.recording import COUNTER, GROUP, PLAYER, TRANSACTION, Logged
from admin_api.views import AdminViewSet
from audit.operations.actions import OperationAction
from counters.api.descriptions import CounterDescriptionViewSet
from counters.api.rankings import CounterRankingViewSet
from counters.api.transactions import TransactionViewSet
from counters.api.values import CounterViewSet


class AdminCounterViewSet(AdminViewSet, CounterViewSet):
    logged = {
        "add": Logged(OperationAction.GROUP_COUNTERS_CHANGE, GROUP),
        "add_for_member": Logged(OperationAction.PLAYER_COUNTERS_CHANGE, PLAYER),
    }


class AdminCounterRankingViewSet(AdminViewSet, CounterRankingViewSet):
    pass


class AdminTransactionViewSet(AdminViewSet, TransactionViewSet):
    logged = {"create": Logged(OperationAction.COUNTER_TRANSACTION, TRANSACTION)}


class AdminCounterDescriptionViewSet(AdminViewSet, CounterDescriptionViewSet):
    logged = {
        "set": Logged(
            OperationAction.COUNTER_DESCRIBE,
            COUNTER,
            kept=("resets", "timeZone", "visibleTo", "audited", "keepPeriods"),
        ),
        "destroy": Logged(OperationAction.COUNTER_UNDESCRIBE, COUNTER),
        "reset": Logged(OperationAction.COUNTER_RESET, COUNTER),
    }
