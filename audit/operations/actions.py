from enum import StrEnum


class OperationAction(StrEnum):
    """What the operations log records."""

    # Game servers report these. Junjo records its operators' kicks and bans under the same names.
    SERVER_CREATE = "server.create"
    SERVER_DELETE = "server.delete"
    SERVER_START = "server.start"
    SERVER_STOP = "server.stop"
    SERVER_RESTART = "server.restart"
    PLAYER_WHITELIST_ADD = "player.whitelist.add"
    PLAYER_WHITELIST_REMOVE = "player.whitelist.remove"
    PLAYER_BAN = "player.ban"
    PLAYER_UNBAN = "player.unban"
    PLAYER_OP = "player.op"
    PLAYER_DEOP = "player.deop"
    PLAYER_KICK = "player.kick"

    # Only Junjo records these.
    AUDIT_PURGE = "audit.purge"
    AUDIT_VERIFY = "audit.verify"
    GAME_CREATE = "game.create"
    GAME_UPDATE = "game.update"
    GAME_CONFIGURE = "game.configure"
    GAME_DELETE = "game.delete"
    APIKEY_CREATE = "apikey.create"
    APIKEY_UPDATE = "apikey.update"
    APIKEY_REVOKE = "apikey.revoke"
    GROUP_CREATE = "group.create"
    GROUP_NOTIFY = "group.notify"
    GROUP_UPDATE = "group.update"
    GROUP_DELETE = "group.delete"
    GROUP_RESTORE = "group.restore"
    GROUP_PURGE = "group.purge"
    GROUP_PARENT_SET = "group.parent.set"
    GROUP_OWNER_SET = "group.owner.set"
    GROUP_COUNTERS_CHANGE = "group.counters.change"
    PLAYER_COUNTERS_CHANGE = "player.counters.change"
    COUNTER_DESCRIBE = "counter.describe"
    COUNTER_UNDESCRIBE = "counter.undescribe"
    COUNTER_RESET = "counter.reset"
    COUNTER_REMOVE = "counter.remove"
    COUNTER_TRANSACTION = "counter.transaction"
    POLICY_SET = "policy.set"
    POLICY_APPLY = "policy.apply"
    POLICY_DELETE = "policy.delete"
    PROPOSAL_CREATE = "proposal.create"
    PROPOSAL_ACCEPT = "proposal.accept"
    PROPOSAL_DECLINE = "proposal.decline"
    PROPOSAL_WITHDRAW = "proposal.withdraw"
    RELATIONSHIP_SET = "relationship.set"
    RELATIONSHIP_CLEAR = "relationship.clear"
    PLAYER_ADD = "player.add"
    PLAYER_UPDATE = "player.update"
    PLAYER_ROLE_ASSIGN = "player.role.assign"
    PLAYER_ROLE_UNASSIGN = "player.role.unassign"
    PLAYER_OVERRIDE_SET = "player.override.set"
    PLAYER_OVERRIDE_CLEAR = "player.override.clear"
    PLAYER_LINK = "player.link"
    PLAYER_UNLINK = "player.unlink"
    PLAYER_ERASE = "player.erase"
    PLAYER_PROFILE_UPDATE = "player.profile.update"
    PLAYER_TOKEN_CREATE = "player.token.create"
    PLAYER_TOKEN_END = "player.token.end"
    PLAYER_NOTIFY = "player.notify"
    PLAYER_MUTE = "player.mute"
    PLAYER_UNMUTE = "player.unmute"
    CHANNEL_READ = "channel.read"
    MESSAGE_CREATE = "message.create"
    MESSAGE_DELETE = "message.delete"
    REPORT_RESOLVE = "report.resolve"
    SIGNIN_TEST = "signin.test"
    INVITATION_CREATE = "invitation.create"
    INVITATION_BULK = "invitation.bulk"
    INVITATION_REVOKE = "invitation.revoke"
    JOINREQUEST_APPROVE = "joinrequest.approve"
    JOINREQUEST_REJECT = "joinrequest.reject"
    ROLE_CREATE = "role.create"
    ROLE_UPDATE = "role.update"
    ROLE_DELETE = "role.delete"
    ROLE_GRANT = "role.grant"
    ROLE_REVOKE = "role.revoke"
    WEBHOOK_CREATE = "webhook.create"
    WEBHOOK_UPDATE = "webhook.update"
    WEBHOOK_DELETE = "webhook.delete"
    WEBHOOK_TEST = "webhook.test"
    WEBHOOK_RETRY = "webhook.retry"
    WEBHOOK_RECOVER = "webhook.recover"
    WEBHOOK_DISABLE = "webhook.disable"
    OPERATOR_LOGIN = "operator.login"
    OPERATOR_LOGOUT = "operator.logout"
    OPERATOR_CREATE = "operator.create"
    OPERATOR_UPDATE = "operator.update"
    OPERATOR_DELETE = "operator.delete"
    OPERATOR_PASSWORD = "operator.password"
    OPERATOR_SECOND_FACTOR = "operator.secondfactor"
    RECORD_CREATE = "record.create"
    RECORD_UPDATE = "record.update"
    RECORD_DELETE = "record.delete"
    DATABASE_BACKUP = "database.backup"
    DATABASE_COPY = "database.copy"
    DATABASE_IMPORT = "database.import"
    DEMO_CREATE = "demo.create"


# What a game server may report. The rest would pass for Junjo's own doing.
REPORTABLE = (
    OperationAction.SERVER_CREATE,
    OperationAction.SERVER_DELETE,
    OperationAction.SERVER_START,
    OperationAction.SERVER_STOP,
    OperationAction.SERVER_RESTART,
    OperationAction.PLAYER_WHITELIST_ADD,
    OperationAction.PLAYER_WHITELIST_REMOVE,
    OperationAction.PLAYER_BAN,
    OperationAction.PLAYER_UNBAN,
    OperationAction.PLAYER_OP,
    OperationAction.PLAYER_DEOP,
    OperationAction.PLAYER_KICK,
)

Op = OperationAction  # Its released name.
