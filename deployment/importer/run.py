"""An import from start to end."""

from deployment.importer import friends, games, groups, history, permissions, players, webhooks
from deployment.importer.report import Report
from deployment.importer.source import Source
from deployment.importer.target import ImportTarget

# Those that can clash come first, so that a clash is found early. Rows come after those that they refer to:
# otherwise SQLite searches the referring table, whose indexes are put off, for each row that follows.
_CONVERSIONS = [
    games.games,
    games.keys,
    groups.groups,
    groups.invitations,
    players.players,
    players.unnamed_players,
    groups.members,
    groups.relationships,
    permissions.roles,
    permissions.assignments,
    permissions.catalog,
    permissions.grants,
    permissions.overrides,
    history.game_bans,
    history.ban_records,
    history.audit_entries,
    webhooks.endpoints,
    friends.tags,
    friends.pairs,
]


def convert(source: Source, target: ImportTarget, report: Report, *, send_pending: bool) -> None:
    players.assign_player_ids(source)
    for conversion in _CONVERSIONS:
        target.write(conversion(source, report))
    target.write(webhooks.deliveries(source, report, send_pending=send_pending))
    configs = games.read_configs(source, report)
    target.write(configs.values())
    target.write(friends.visibility_choices(source, report, configs))
    friends.note_exceeded_caps(source, report, configs)
