"""Chat and its moderation. Direct messages have no route here: they show only as a report's evidence."""

from admin_api.recording import GROUP, PLAYER, Logged, OperationTarget
from admin_api.views import AdminViewSet
from audit.operations.actions import OperationAction
from chat.api.channels import ChannelViewSet
from chat.api.messages import MessageViewSet
from moderation.api.mutes import MuteViewSet
from moderation.api.reports import PlayerReportViewSet

_MESSAGE = OperationTarget("message", lambda attempt: attempt.path.get("message_id"))
_REPORT = OperationTarget("report", lambda attempt: attempt.path.get("report_id"))


class AdminChannelViewSet(AdminViewSet, ChannelViewSet):
    logged = {"post_message": Logged(OperationAction.MESSAGE_CREATE, GROUP)}


class AdminMessageViewSet(AdminViewSet, MessageViewSet):
    logged = {"destroy": Logged(OperationAction.MESSAGE_DELETE, _MESSAGE)}


class AdminMuteViewSet(AdminViewSet, MuteViewSet):
    logged = {
        "set": Logged(OperationAction.PLAYER_MUTE, PLAYER, kept=("reason", "expiresAt")),
        "destroy": Logged(OperationAction.PLAYER_UNMUTE, PLAYER),
    }


class AdminPlayerReportViewSet(AdminViewSet, PlayerReportViewSet):
    logged = {"resolve": Logged(OperationAction.REPORT_RESOLVE, _REPORT, kept=("outcome",), named=("note",))}
